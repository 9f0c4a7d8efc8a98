package dev.auscult.evidence.index;

/** What a clinician who saw the model's answer made of a recording's report. */
public enum ReviewState {
  NONE,
  /** Confirmed or corrected, which gives labels. */
  SIGNED,
  REJECTED
}
