/** Two narrow tables of recordings, answers and labels, kept in step with the record. */
package dev.auscult.evidence.index;
