package dev.auscult.methods.auscultnet.training;

import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SummaryMethod;
import dev.auscult.analysis.SummaryRule;
import dev.auscult.analysis.TotalOdds;
import dev.auscult.analysis.Verdict;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.metrics.Estimate;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.commons.math3.stat.interval.ConfidenceInterval;
import org.apache.commons.math3.stat.interval.WilsonScoreInterval;

/**
 * Measures the summary of an examination on SPRSound, whose patients have many recordings. Each
 * recording counts as a site, and a patient has a sound if any of them holds it.
 */
final class PatientSummaries {
  private static final List<Double> CANDIDATE_ODDS = List.of(1.0, 1.5, 1.75, 2.0, 3.0, 4.0);

  private interface Rule {
    Verdict apply(List<SummaryRule.Answer> heard, boolean complete);
  }

  private record Patient(List<ScoredExample> recordings, List<ServedResult> reports) {
    boolean holds(Sound sound) {
      return recordings.stream().anyMatch(one -> one.holds(sound));
    }

    Verdict summary(Sound sound, Rule rule) {
      List<SummaryRule.Answer> heard =
          reports.stream()
              .filter(ServedResult::adequate)
              .map(report -> report.finding(sound))
              .map(it -> new SummaryRule.Answer(it.verdict(), it.probability(), false))
              .toList();
      return rule.apply(heard, heard.size() == reports.size());
    }
  }

  private final List<Patient> patients = new ArrayList<>();
  private final Scoreboard board;
  private final String group;

  PatientSummaries(Rules rules, Scoreboard board, List<ScoredExample> examples, String part) {
    this.board = board;
    this.group = "SPRSound " + part + ", by patient";
    examples.stream()
        .filter(one -> one.example().dataset() == Dataset.SPRSOUND && one.example().labelled())
        .collect(Collectors.groupingBy(ScoredExample::patient, TreeMap::new, Collectors.toList()))
        .forEach(
            (id, own) ->
                patients.add(
                    new Patient(
                        own, own.stream().map(one -> ServedResult.of(rules, one)).toList())));
  }

  /** The rule in use, beside the earlier one and the naive one. */
  void report() {
    for (Sound sound : Sound.values()) {
      measure(sound, "summary", (heard, all) -> SummaryMethod.CURRENT.apply(sound, heard, all));
      measure(sound, "by " + SummaryRule.NAME, SummaryRule.of(sound)::apply);
      measure(sound, "at any site", SummaryRule.NAIVE::apply);
    }
    if (!patients.isEmpty()) {
      board.note(
          ("By patient, n counts patients, intervals are Wilson's, and each of a patient's recordings counts as"
                  + " one site of an examination. \"Summary\" is the rule %s; \"at any site\" is the naive rule.")
              .formatted(SummaryMethod.CURRENT.code()));
    }
  }

  /** What other odds would give. Only for patients who are not in a test set. */
  void compareOdds() {
    for (Sound sound : Sound.values()) {
      for (double odds : CANDIDATE_ODDS) {
        detections(
            sound,
            "at a total of " + odds,
            new TotalOdds(TotalOdds.of(sound).perOtherSite(), odds)::apply);
      }
    }
  }

  private void measure(Sound sound, String name, Rule rule) {
    detections(sound, name, rule);
    share(
        sound.code() + " " + name + ": IND",
        any -> true,
        one -> one.summary(sound, rule) == Verdict.INDETERMINATE);
  }

  private void detections(Sound sound, String name, Rule rule) {
    Predicate<Patient> detected = one -> one.summary(sound, rule) == Verdict.DETECTED;
    share(sound.code() + " " + name + ": DET with it", one -> one.holds(sound), detected);
    share(sound.code() + " " + name + ": DET without it", one -> !one.holds(sound), detected);
  }

  private void share(String metric, Predicate<Patient> among, Predicate<Patient> test) {
    List<Patient> some = patients.stream().filter(among).toList();
    if (!some.isEmpty()) {
      int passing = (int) some.stream().filter(test).count();
      // With few patients a resampled share can have no spread at all, which this interval has.
      ConfidenceInterval interval =
          new WilsonScoreInterval().createInterval(some.size(), passing, 0.95);
      board.add(
          group,
          metric,
          new Estimate(
              passing / (double) some.size(),
              Math.max(0, interval.getLowerBound()),
              interval.getUpperBound()),
          Double.NaN,
          some.size());
    }
  }
}
