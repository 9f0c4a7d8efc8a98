/** Reviewed recordings as a folder with a {@code labels.csv}. */
package dev.auscult.evidence.export;
