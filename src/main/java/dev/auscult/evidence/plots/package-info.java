/** Plots as inline SVG, styled by {@code console/evidence.css}. */
package dev.auscult.evidence.plots;
