package dev.auscult.analysis;

import java.util.List;

/**
 * Turns the verdicts at several sites into one. Each further site is another chance of a false
 * alarm, and false alarms are mostly weak. So the odds of all detections are added up, and the
 * summary is indeterminate if the total is low.
 *
 * @param perOtherSite the total that is needed, for each site that was heard besides the first
 * @param enough a total that is sufficient however many sites were heard
 */
public record TotalOdds(double perOtherSite, double enough) {
  /** The odds were chosen on SPRSound's out-of-fold patients, as docs/examinations.md says. */
  public static TotalOdds of(Sound sound) {
    return switch (sound) {
      case WHEEZE -> new TotalOdds(0.25, 3);
      case CRACKLES -> new TotalOdds(1, 1.75);
    };
  }

  /**
   * The summary of the sites that were heard.
   *
   * @param complete whether they are all that were wanted
   */
  public Verdict apply(List<SummaryRule.Answer> heard, boolean complete) {
    List<SummaryRule.Answer> detected =
        heard.stream().filter(it -> it.verdict() == Verdict.DETECTED).toList();
    if (detected.isEmpty() || detected.stream().anyMatch(SummaryRule.Answer::confirmed)) {
      return SummaryRule.NAIVE.apply(heard, complete);
    }
    double total =
        detected.stream().mapToDouble(it -> it.probability() / (1 - it.probability())).sum();
    return total >= Math.min(enough, perOtherSite * (heard.size() - 1))
        ? Verdict.DETECTED
        : Verdict.INDETERMINATE;
  }
}
