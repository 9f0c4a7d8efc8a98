package dev.auscult.analysis;

import java.util.List;

/**
 * Turns the verdicts at several sites into one. Each further site is another chance of a false
 * alarm, so a sound that the model detects at one site alone must be the more probable, the more
 * sites were heard. If it is not, the summary is indeterminate.
 *
 * @param oddsPerOtherSite the odds that a lone detection needs, for each other site that was heard
 */
public record SummaryRule(double oddsPerOtherSite) {
  public static final String NAME = "lone-site";

  /**
   * Stored in the Provenance of each examination that keeps this rule. See {@link SummaryMethod}.
   */
  public static final int VERSION = 1;

  /** Any site positive. */
  public static final SummaryRule NAIVE = new SummaryRule(0);

  /**
   * One site's answer.
   *
   * @param confirmed whether a clinician has signed the verdict
   */
  public record Answer(Verdict verdict, double probability, boolean confirmed) {}

  /** The odds were chosen on SPRSound's out-of-fold patients. */
  public static SummaryRule of(Sound sound) {
    return switch (sound) {
      case WHEEZE -> new SummaryRule(0.25);
      case CRACKLES -> new SummaryRule(0.5);
    };
  }

  /**
   * The summary of the sites that were heard.
   *
   * @param complete whether they are all that were wanted
   */
  public Verdict apply(List<Answer> heard, boolean complete) {
    List<Answer> detected = heard.stream().filter(it -> it.verdict == Verdict.DETECTED).toList();
    if (detected.isEmpty()) {
      boolean clear = heard.stream().allMatch(it -> it.verdict == Verdict.NOT_DETECTED);
      return clear && complete && !heard.isEmpty() ? Verdict.NOT_DETECTED : Verdict.INDETERMINATE;
    }
    Answer first = detected.get(0);
    double odds = oddsPerOtherSite * (heard.size() - 1);
    return detected.size() > 1 || first.confirmed || first.probability >= odds / (1 + odds)
        ? Verdict.DETECTED
        : Verdict.INDETERMINATE;
  }
}
