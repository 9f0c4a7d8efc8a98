/** What a hospital learns about a model from its own recordings and its clinicians' reviews. */
package dev.auscult.evidence;
