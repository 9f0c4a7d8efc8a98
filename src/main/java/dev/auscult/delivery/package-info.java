/**
 * Sends results to those who wait for them, with one {@link dev.auscult.delivery.Receiver} for each
 * kind of receiver.
 *
 * <p>{@link dev.auscult.delivery.DeliveryJob} keeps two rules for all of them. A report's versions
 * arrive in order. A withdrawal supersedes the versions that have not arrived, and does not wait
 * for the receiver to accept anything else.
 */
package dev.auscult.delivery;
