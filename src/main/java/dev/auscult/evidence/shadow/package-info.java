/** A candidate model that hears every new recording and reports to no one. */
package dev.auscult.evidence.shadow;
