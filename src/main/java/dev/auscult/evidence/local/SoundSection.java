package dev.auscult.evidence.local;

import dev.auscult.analysis.Sound;
import dev.auscult.evidence.plots.Plot;
import dev.auscult.evidence.plots.Plot.Axis;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.evidence.statistics.Measure;
import dev.auscult.evidence.statistics.Sample;
import dev.auscult.report.Spectrogram;
import dev.auscult.training.metrics.Roc;
import io.quarkus.qute.RawString;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;

/** What the validation page shows about one sound. */
public record SoundSection(SoundFigures figures) {
  private static final int DISAGREEMENTS = 4;
  private static final int RELIABILITY_BINS = 5;

  /** One measure, with what it means. */
  public record Line(String title, String meaning, Figure figure) {}

  /** How the recordings with one label were answered. */
  public record Counts(String label, int detected, int notDetected, int unsure, int rejected) {}

  /**
   * A recording on which the model and the label are far apart.
   *
   * @param picture its spectrogram, a PNG in base64
   */
  public record Disagreement(
      String file, int line, String device, String what, String probability, String picture) {}

  public List<Line> lines() {
    return ValidationText.MEASURES.stream()
        .map(measure -> new Line(measure.title(), measure.meaning(), figures.of(measure)))
        .toList();
  }

  public List<Counts> counts() {
    return List.of(counts(true), counts(false));
  }

  public RawString roc() {
    Plot plot =
        new Plot(
                "Every possible threshold (ROC curve)",
                Axis.percent("False alarms (1 \u2212 specificity)", 1),
                Axis.percent("Sensitivity", 1))
            .withDiagonal();
    plot.curve(
        "AUROC " + figures.auroc(),
        SoundFigures.roc(scored().cases(), sound()).points().stream()
            .map(Roc.Point::counts)
            .map(at -> new Plot.Point(1 - at.specificity(), at.sensitivity()))
            .toList());
    Plot.Point used = Plot.Point.of(1 - figures.specificity().value(), figures.sensitivity(), 1);
    return plot.marks("The threshold in use, with its interval", List.of(used)).svg();
  }

  public RawString reliability() {
    List<Plot.Point> bins = new ArrayList<>();
    for (Sample<ScoredRecording> bin : scored().by(this::bin).values()) {
      double mean = bin.cases().stream().mapToDouble(this::probability).average().orElseThrow();
      bins.add(Plot.Point.of(mean, Measure.PREVALENCE.of(bin, sound()), 1));
    }
    return new Plot(
            "Do the probabilities hold?",
            Axis.percent("Probability that the model gave", 1),
            Axis.percent("Share labelled " + sound().code(), 1))
        .withDiagonal()
        .points("On the diagonal, they hold", bins)
        .svg();
  }

  /** The most confident misses, then the most confident false alarms; one for each patient. */
  public List<Disagreement> disagreements() {
    return Stream.of(true, false)
        .flatMap(
            present -> {
              Set<Long> shown = new HashSet<>();
              return scored().cases().stream()
                  .filter(one -> one.labels().holds(sound()) == present)
                  .filter(
                      one ->
                          one.answer().decides(sound()) && one.answer().detects(sound()) != present)
                  .sorted(Comparator.comparingDouble(one -> (present ? 1 : -1) * probability(one)))
                  .filter(one -> shown.add(one.patient()))
                  .limit(DISAGREEMENTS);
            })
        .map(this::disagreement)
        .toList();
  }

  private Disagreement disagreement(ScoredRecording one) {
    return new Disagreement(
        one.row().name(),
        one.row().line(),
        one.row().device(),
        one.labels().holds(sound()) ? "Missed" : "False alarm",
        String.format(Locale.ROOT, "%.2f", probability(one)),
        Base64.getEncoder()
            .encodeToString(Spectrogram.thumbnail(ScoredRecording.decode(one.row()))));
  }

  private Counts counts(boolean present) {
    Sample<ScoredRecording> own =
        figures.sample().where(one -> one.labels().holds(sound()) == present);
    int decided = own.where(one -> one.answer().decides(sound())).size();
    int detected = own.where(one -> one.answer().detects(sound())).size();
    int rejected = own.where(one -> one.answer().rejected()).size();
    return new Counts(
        present ? "Labelled yes" : "Labelled no",
        detected,
        decided - detected,
        own.size() - decided - rejected,
        rejected);
  }

  private int bin(ScoredRecording one) {
    return Math.min(RELIABILITY_BINS - 1, (int) (probability(one) * RELIABILITY_BINS));
  }

  private double probability(ScoredRecording one) {
    return one.answer().probability(sound());
  }

  private Sample<ScoredRecording> scored() {
    return figures.sample().where(one -> one.answer().scored(sound()));
  }

  private Sound sound() {
    return figures.sound();
  }
}
