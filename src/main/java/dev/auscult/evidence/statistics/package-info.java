/** Figures with 95 % intervals by patient, and the test for drift, as pure functions. */
package dev.auscult.evidence.statistics;
