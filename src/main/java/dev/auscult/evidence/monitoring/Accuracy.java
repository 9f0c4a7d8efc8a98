package dev.auscult.evidence.monitoring;

import dev.auscult.analysis.Sound;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.evidence.statistics.Measure;
import dev.auscult.evidence.statistics.Ranking;
import dev.auscult.evidence.statistics.Sample;
import dev.auscult.evidence.statistics.Tally;
import dev.auscult.report.Wording;
import java.util.ArrayList;
import java.util.List;

/** How one model version's answers about a sound compare with one kind of review. */
public record Accuracy(
    ReviewKind kind,
    Sound sound,
    int patientsWith,
    int patientsWithout,
    Figure agreement,
    Figure sensitivity,
    Figure specificity,
    Figure auroc) {

  /** Blind reviews first. */
  static List<Accuracy> of(Sample<MonitoredAnswer> all) {
    List<Accuracy> rows = new ArrayList<>();
    for (ReviewKind kind : ReviewKind.values()) {
      Sample<MonitoredAnswer> reviewed = all.where(one -> one.reviewed(kind));
      for (Sound sound : Sound.values()) {
        rows.add(of(kind, sound, reviewed));
      }
    }
    return rows;
  }

  private static Accuracy of(ReviewKind kind, Sound sound, Sample<MonitoredAnswer> reviewed) {
    Sample<MonitoredAnswer> sample =
        reviewed.where(one -> one.labels().knows(sound) && one.answer().scored(sound));
    Tally agreement = new Tally();
    Tally sensitivity = new Tally();
    Tally specificity = new Tally();
    for (MonitoredAnswer one : sample.cases()) {
      double agrees = Measure.AGREEMENT.value(one.answer(), one.labels(), sound);
      agreement.add(one.patient(), agrees);
      (one.labels().holds(sound) ? sensitivity : specificity).add(one.patient(), agrees);
    }
    Ranking ranking = new Ranking(sample, sound, one -> one.answer().probability(sound));
    return new Accuracy(
        kind,
        sound,
        ranking.patientsWith(),
        ranking.patientsWithout(),
        agreement.share(),
        sensitivity.share(),
        specificity.share(),
        ranking.auroc());
  }

  public String title() {
    return Wording.name(sound.code());
  }

  public boolean tooFew() {
    return Math.min(sensitivity.patients(), specificity.patients()) < Sample.LEAST_PATIENTS;
  }
}
