package dev.auscult.methods.auscultnet.training;

import dev.auscult.analysis.Sound;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.training.data.Example;
import dev.auscult.training.metrics.BinaryCounts;
import java.util.List;
import java.util.Locale;

/** The ten lines with which the model card opens, for a clinician. */
final class ClinicalSummary {

  /** The shares of the recordings with and without a sound in which it is reported as detected. */
  record Rates(double found, double falseAlarms) {
    static Rates of(List<Case> cases, Sound sound) {
      BinaryCounts counts =
          BinaryCounts.of(
              cases.stream().filter(one -> one.example.knows(sound)).toList(),
              one -> one.example.holds(sound),
              one -> one.report.detects(sound));
      return new Rates(counts.sensitivity(), 1 - counts.specificity());
    }

    /** The positive predictive value, by Bayes' rule. */
    double rightAt(double prevalence) {
      return found * prevalence / (found * prevalence + falseAlarms * (1 - prevalence));
    }
  }

  record Case(Example example, ServedResult report) {
    boolean adult() {
      Double years = example.patient().ageYears();
      return years != null && years >= 18;
    }
  }

  private ClinicalSummary() {}

  /**
   * Summarises what is reported after the quality gate.
   *
   * @param who names the patients, such as {@code test patients}
   */
  static String of(Rules rules, List<ScoredExample> examples, String who) {
    List<Case> cases =
        examples.stream()
            .filter(one -> one.example().labelled())
            .map(one -> new Case(one.example(), ServedResult.of(rules, one)))
            .toList();
    return String.format(
        Locale.ROOT,
        """
      In brief:

      - It listens to one stethoscope recording for wheeze (rhonchi and stridor included) and crackles. It does not diagnose.
      - Each answer is "detected", "not detected" or "uncertain". Talk, crying, a heart alone or noise should get "record again".
      - The figures here are from %d recordings of %d %s, at the default setting.
      %s
      %s
      - %s
      - "Not detected" does not rule out disease, and "detected" needs your own ears. Check any new stethoscope first.
      """,
        cases.size(),
        cases.stream().map(one -> one.example.patientId()).distinct().count(),
        who,
        lines("Wheeze", Rates.of(cases, Sound.WHEEZE)),
        lines("Crackles", Rates.of(cases, Sound.CRACKLES)),
        adults(cases.stream().filter(Case::adult).toList()));
  }

  private static String lines(String name, Rates rates) {
    return "- **%s**: detected in %s of the recordings that have it, and in %s of those that do not.\n"
            .formatted(name, percent(rates.found), percent(rates.falseAlarms))
        + "  Of its \"detected\" answers, %s are right at a prevalence of 5 %%, and %s at a prevalence of 30 %%."
            .formatted(percent(rates.rightAt(0.05)), percent(rates.rightAt(0.3)));
  }

  private static String adults(List<Case> adults) {
    if (adults.isEmpty()) {
      return "No adult was measured.";
    }
    Rates wheeze = Rates.of(adults, Sound.WHEEZE);
    Rates crackles = Rates.of(adults, Sound.CRACKLES);
    return "In adults alone it finds %s of wheeze with %s false alarms, and %s of crackles with %s."
        .formatted(
            percent(wheeze.found),
            percent(wheeze.falseAlarms),
            percent(crackles.found),
            percent(crackles.falseAlarms));
  }

  private static String percent(double share) {
    return Double.isNaN(share) ? "an unknown share" : Math.round(100 * share) + " %";
  }
}
