/** One report for all the sites of an order: pure functions, and the job that keeps it current. */
package dev.auscult.examination;
