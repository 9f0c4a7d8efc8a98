/** Checks a request body and lifts its audio out, so that a large one is never parsed whole. */
package dev.auscult.api.body;
