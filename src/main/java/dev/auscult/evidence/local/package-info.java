/** The commands {@code validate} and {@code calibrate}, on a folder with a {@code labels.csv}. */
package dev.auscult.evidence.local;
