package dev.auscult.evidence.statistics;

import dev.auscult.analysis.SoundLabels;
import dev.auscult.analysis.Verdict;
import org.jspecify.annotations.Nullable;

/** Made-up answers about wheeze, with their labels. */
public final class Cases {
  private Cases() {}

  public record Made(long patient, ModelAnswer answer, SoundLabels labels) implements Case {}

  public static ModelAnswer answer(Verdict verdict, double probability) {
    return new ModelAnswer(false, verdict, probability, Verdict.NOT_DETECTED, 0.1);
  }

  public static ModelAnswer rejected(double probability) {
    return new ModelAnswer(true, Verdict.INDETERMINATE, probability, Verdict.INDETERMINATE, 0.1);
  }

  /** Detected from a probability of one half. */
  public static ModelAnswer answer(double probability) {
    return answer(probability >= 0.5 ? Verdict.DETECTED : Verdict.NOT_DETECTED, probability);
  }

  public static Made of(long patient, ModelAnswer answer, @Nullable Boolean wheeze) {
    return new Made(patient, answer, new SoundLabels(wheeze, null));
  }
}
