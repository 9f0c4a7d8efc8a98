/** The figures of the monitoring page and its metrics. */
package dev.auscult.evidence.monitoring;
