package dev.auscult.evidence.monitoring;

import dev.auscult.analysis.Sound;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.evidence.statistics.Measure;
import dev.auscult.evidence.statistics.Ranking;
import dev.auscult.evidence.statistics.Sample;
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
        Sample<MonitoredAnswer> sample =
            reviewed.where(one -> one.labels().knows(sound) && one.answer().scored(sound));
        rows.add(
            new Accuracy(
                kind,
                sound,
                sample.patientsLabelled(sound, true),
                sample.patientsLabelled(sound, false),
                Measure.AGREEMENT.of(sample, sound),
                Measure.SENSITIVITY.of(sample, sound),
                Measure.SPECIFICITY.of(sample, sound),
                new Ranking<>(sample, sound, one -> one.answer().probability(sound)).auroc()));
      }
    }
    return rows;
  }

  public String title() {
    return Wording.name(sound.code());
  }

  public boolean tooFew() {
    return Math.min(sensitivity.patients(), specificity.patients()) < Sample.LEAST_PATIENTS;
  }
}
