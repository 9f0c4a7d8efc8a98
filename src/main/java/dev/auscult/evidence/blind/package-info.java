/** Reviews that are made before the model's answer is seen. */
package dev.auscult.evidence.blind;
