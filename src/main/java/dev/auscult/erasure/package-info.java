/**
 * Lawful erasure: a patient's purge, the retention of audio, and the legal holds that stop both.
 *
 * <p>Work goes in steps of one recording. A step is one transaction, which seals a record of what
 * it erases into the audit chain, so a crash leaves each recording either whole or accounted for.
 */
package dev.auscult.erasure;
