/**
 * Where the bytes of recordings live: in PostgreSQL, or in an S3-compatible bucket.
 *
 * <p>The table {@code audio} has one row for each recording either way. An object is stored before
 * its row commits, under a random key that is used once, and is deleted only if {@code
 * loose_object} lists it. Nothing is ever deleted for being absent from the database.
 */
package dev.auscult.store.audio;
