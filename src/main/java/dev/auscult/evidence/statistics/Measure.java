package dev.auscult.evidence.statistics;

import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundLabels;
import dev.auscult.analysis.Verdict;
import java.util.Locale;

/**
 * The shares by which the answers about a sound are judged. They count what was reported, after the
 * quality gate. Those that compare with a label leave out the recordings that got no yes or no,
 * which {@link #UNSURE}, {@link #REJECTED} and {@link #CAUGHT} account for.
 */
public enum Measure {
  SENSITIVITY(
      "Sensitivity",
      "Of the recordings with the sound that got a yes or no, the share that got a yes"),
  SPECIFICITY(
      "Specificity", "Of the recordings without it that got a yes or no, the share that got a no"),
  PPV(
      "Positive predictive value",
      "Of the answers \u201cdetected\u201d, the share that were right"),
  NPV(
      "Negative predictive value",
      "Of the answers \u201cnot detected\u201d, the share that were right"),
  AGREEMENT("Agreement", "Of all yes and no answers, the share that were right"),
  CAUGHT(
      "Caught",
      "Of all recordings with the sound, rejected and unsure ones too, the share that got a yes"),
  DETECTED("Detected", "Of the recordings that were accepted, the share that got a yes"),
  UNSURE("Unsure", "Of the recordings that were accepted, the share that got neither yes nor no"),
  REJECTED("Rejected", "Of all recordings, the share that must be made again"),
  PREVALENCE("Prevalence", "Of the recordings with a label, the share that have the sound");

  private final String title;
  private final String meaning;

  Measure(String title, String meaning) {
    this.title = title;
    this.meaning = meaning;
  }

  /** Its name in JSON and in metrics. */
  public String code() {
    return name().toLowerCase(Locale.ROOT);
  }

  public String title() {
    return title;
  }

  public String meaning() {
    return meaning;
  }

  public Figure of(Sample<?> sample, Sound sound) {
    return sample.tally(one -> value(one.answer(), one.labels(), sound)).share();
  }

  /** What one recording adds to a {@link Tally}: 1, 0, or NaN if it does not count. */
  public double value(ModelAnswer answer, SoundLabels labels, Sound sound) {
    return counts(answer, labels, sound) ? Sample.count(holds(answer, labels, sound)) : Double.NaN;
  }

  /** The share that was rejected, which is the same for both sounds. */
  public static Figure rejected(Sample<?> sample) {
    return REJECTED.of(sample, Sound.WHEEZE);
  }

  /** Of the recordings that were accepted, the share that is unsure of either sound. */
  public static Figure unsure(Sample<?> sample) {
    return sample.tally(one -> unsure(one.answer())).share();
  }

  /** What one recording adds to that share. */
  public static double unsure(ModelAnswer answer) {
    return answer.rejected()
        ? Double.NaN
        : Sample.count(
            answer.wheeze() == Verdict.INDETERMINATE || answer.crackles() == Verdict.INDETERMINATE);
  }

  private boolean counts(ModelAnswer answer, SoundLabels labels, Sound sound) {
    return switch (this) {
      case SENSITIVITY -> answer.decides(sound) && labels.holds(sound);
      case SPECIFICITY -> answer.decides(sound) && labels.knows(sound) && !labels.holds(sound);
      case PPV -> answer.detects(sound) && labels.knows(sound);
      case NPV -> answer.verdict(sound) == Verdict.NOT_DETECTED && labels.knows(sound);
      case AGREEMENT -> answer.decides(sound) && labels.knows(sound);
      case CAUGHT -> answer.verdict(sound) != null && labels.holds(sound);
      case DETECTED, UNSURE -> !answer.rejected() && answer.verdict(sound) != null;
      case REJECTED -> true;
      case PREVALENCE -> labels.knows(sound);
    };
  }

  private boolean holds(ModelAnswer answer, SoundLabels labels, Sound sound) {
    return switch (this) {
      case SENSITIVITY, SPECIFICITY, PPV, NPV, AGREEMENT, CAUGHT ->
          answer.detects(sound) == labels.holds(sound);
      case DETECTED -> answer.detects(sound);
      case UNSURE -> !answer.decides(sound);
      case REJECTED -> answer.rejected();
      case PREVALENCE -> labels.holds(sound);
    };
  }
}
