package dev.auscult.evidence.statistics;

import dev.auscult.analysis.SoundLabels;

/** One recording, with the model's answer and a person's labels. */
public interface Case {
  /** Equal for the recordings of one patient, and without further meaning. */
  long patient();

  ModelAnswer answer();

  SoundLabels labels();
}
