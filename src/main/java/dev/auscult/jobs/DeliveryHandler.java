package dev.auscult.jobs;

/** What the queue calls to make a delivery. */
public interface DeliveryHandler {
  /** What is to become of the job. */
  enum Outcome {
    /** Delivered, given up, or no longer needed. */
    ENDED,
    FAILED,
    /** Not tried, because an earlier version or a purge goes first. */
    NOT_ITS_TURN
  }

  /**
   * Makes one attempt.
   *
   * @param last whether a failure ends the job
   */
  Outcome attempt(Delivery delivery, Delivery.Progress progress, boolean last);
}
