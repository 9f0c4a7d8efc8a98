package dev.auscult.evidence.index;

/** How far a recording's blind review has got. */
public enum BlindState {
  NOT_DRAWN,
  WAITING,
  DONE,
  /** The model's answer was shown, or the report reviewed, before anyone listened blind. */
  SKIPPED
}
