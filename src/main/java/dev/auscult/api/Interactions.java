package dev.auscult.api;

import jakarta.inject.Singleton;

/** The services behind the interactions, for what needs them all. */
@Singleton
record Interactions(Reads reads, Searches searches, Writes writes, JsonPatches patches) {}
