package dev.auscult.methods.bigru;

import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import dev.auscult.network.Network;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.classification.Caveats;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.Example;
import dev.auscult.training.metrics.BinaryCounts;
import dev.auscult.training.metrics.Charts;
import dev.auscult.training.metrics.ConfusionMatrix;
import dev.auscult.training.metrics.Estimate;
import dev.auscult.training.metrics.EventMatching;
import dev.auscult.training.metrics.PatientBootstrap;
import dev.auscult.training.metrics.Roc;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A network's tracks on marked recordings, and the paper's metrics of them. */
final class Detections {
  /** The share of validation recordings without an event in which one may be found. */
  private static final double MOST_FALSE_ALARMS = 0.1;

  /** One recording's track, with its probabilities inside and outside the marked events. */
  private record Heard(Example example, WheezeTrack track, double[] inside, double[] outside) {}

  /** One recording at one threshold. */
  private record Scored(Heard heard, BinaryCounts segments, BinaryCounts events) {}

  private final List<Heard> recordings;

  private Detections(List<Heard> recordings) {
    this.recordings = recordings;
  }

  static Detections of(Network network, Corpus corpus, List<Example> examples) {
    return new Detections(
        examples.stream()
            .map(example -> hear(example, WheezeTrack.of(network, corpus.recording(example))))
            .toList());
  }

  /** Only the recordings that hold an event, as in the paper. */
  Detections withEvents() {
    return new Detections(
        recordings.stream().filter(one -> one.example.holds(Sound.WHEEZE)).toList());
  }

  Roc segmentRoc() {
    return roc(recordings);
  }

  /**
   * The best event F1, over all recordings and those with an event alike, with few false alarms.
   */
  Thresholds bestThresholds() {
    return Thresholds.candidates()
        .map(pair -> Map.entry(pair, merit(scored(pair))))
        .max(Map.Entry.comparingByValue())
        .orElseThrow()
        .getKey();
  }

  private static double merit(List<Scored> scored) {
    Map<Boolean, List<Scored>> holding =
        scored.stream()
            .collect(Collectors.partitioningBy(one -> one.heard.example.holds(Sound.WHEEZE)));
    double excess =
        Math.max(0, alarmed(holding.getOrDefault(false, List.of())) - MOST_FALSE_ALARMS);
    return eventF1(scored) + eventF1(holding.getOrDefault(true, List.of())) - 10 * excess;
  }

  private static double alarmed(List<Scored> clear) {
    return clear.stream().filter(one -> one.events.falsePositives() > 0).count()
        / Math.max(1.0, clear.size());
  }

  /** The figures of a served model: with and without the recordings that hold no event. */
  void reportServed(Scoreboard board, String group, Thresholds thresholds) {
    report(board, group, thresholds);
    withEvents().reportHeadline(board, group + ", with an event", thresholds);
    reportFalseAlarms(board, group, thresholds);
  }

  /** The two figures by which the paper compares its variants. */
  void reportHeadline(Scoreboard board, String group, Thresholds thresholds) {
    board.add(
        group,
        "segment AUC",
        bootstrap(recordings, Heard::example).estimate(sample -> roc(sample).area()),
        0.5,
        recordings.size());
    board.add(group, "event F1", eventF1(thresholds), 0, recordings.size());
  }

  /** Every metric of the paper, beside that of never finding an event. */
  void report(Scoreboard board, String group, Thresholds thresholds) {
    reportHeadline(board, group, thresholds);
    List<Scored> scored = scored(thresholds);
    List<Scored> silent = scored(Thresholds.NEVER);
    record Row(
        String name, Function<Scored, BinaryCounts> counts, ToDoubleFunction<BinaryCounts> score) {}
    for (Row row :
        List.of(
            new Row("event PPV", Scored::events, BinaryCounts::ppv),
            new Row("event sensitivity", Scored::events, BinaryCounts::sensitivity),
            new Row("segment accuracy", Scored::segments, BinaryCounts::accuracy),
            new Row("segment PPV", Scored::segments, BinaryCounts::ppv),
            new Row("segment sensitivity", Scored::segments, BinaryCounts::sensitivity),
            new Row("segment specificity", Scored::segments, BinaryCounts::specificity),
            new Row("segment F1", Scored::segments, BinaryCounts::f1))) {
      ToDoubleFunction<List<Scored>> statistic =
          sample ->
              row.score.applyAsDouble(BinaryCounts.sum(sample.stream().map(row.counts).toList()));
      board.add(
          group,
          row.name,
          estimate(scored, statistic),
          statistic.applyAsDouble(silent),
          scored.size());
    }
  }

  /** How often a recording without an event is given one, and whether the method beats silence. */
  private void reportFalseAlarms(Scoreboard board, String group, Thresholds thresholds) {
    List<Scored> clear =
        scored(thresholds).stream().filter(one -> !one.heard.example.holds(Sound.WHEEZE)).toList();
    Estimate alarms = estimate(clear, Detections::alarmed);
    board.add(group + ", without an event", "share with a false alarm", alarms, 0, clear.size());
    board.note(
        Caveats.against(group + ", event F1", eventF1(thresholds), "the trivial baseline", 0));
  }

  /** Adds the ROC curve and the confusion matrix of the 32 ms segments. */
  void draw(Scoreboard board, String fileSuffix, String title, Thresholds thresholds) {
    record Segment(int truth, double probability) {}
    List<Segment> segments =
        IntStream.of(0, 1)
            .boxed()
            .flatMap(
                truth ->
                    recordings.stream()
                        .flatMapToDouble(
                            one -> Arrays.stream(truth == 1 ? one.inside : one.outside))
                        .mapToObj(probability -> new Segment(truth, probability)))
            .toList();
    ConfusionMatrix matrix =
        ConfusionMatrix.of(
            List.of("none", "wheeze"),
            segments,
            Segment::truth,
            one -> one.probability < thresholds.step() ? 0 : 1);
    board.chart("confusion-" + fileSuffix + ".png", file -> Charts.confusion(file, title, matrix));
    board.chart(
        "roc-" + fileSuffix + ".png",
        file -> Charts.roc(file, title, Map.of("wheeze", segmentRoc())));
  }

  private Estimate eventF1(Thresholds thresholds) {
    return estimate(scored(thresholds), Detections::eventF1);
  }

  private static double eventF1(List<Scored> scored) {
    return BinaryCounts.sum(scored.stream().map(Scored::events).toList()).f1();
  }

  private List<Scored> scored(Thresholds thresholds) {
    return recordings.stream().map(one -> score(one, thresholds)).toList();
  }

  private static Scored score(Heard heard, Thresholds thresholds) {
    long hits = Arrays.stream(heard.inside).filter(p -> p >= thresholds.step()).count();
    long alarms = Arrays.stream(heard.outside).filter(p -> p >= thresholds.step()).count();
    return new Scored(
        heard,
        new BinaryCounts(hits, alarms, heard.inside.length - hits, heard.outside.length - alarms),
        EventMatching.count(heard.example.events(Sound.WHEEZE), heard.track.events(thresholds)));
  }

  private static Heard hear(Example example, WheezeTrack track) {
    List<Interval> marked = example.events(Sound.WHEEZE);
    Function<Boolean, double[]> where =
        inside ->
            IntStream.range(0, track.probabilities().length)
                .filter(step -> WheezeTrack.covers(marked, step) == inside)
                .mapToDouble(step -> track.probabilities()[step])
                .toArray();
    return new Heard(example, track, where.apply(true), where.apply(false));
  }

  private static Roc roc(List<Heard> sample) {
    return Roc.of(
        sample.stream().flatMapToDouble(one -> Arrays.stream(one.inside)).toArray(),
        sample.stream().flatMapToDouble(one -> Arrays.stream(one.outside)).toArray());
  }

  private static Estimate estimate(List<Scored> scored, ToDoubleFunction<List<Scored>> statistic) {
    return bootstrap(scored, one -> one.heard.example).estimate(statistic);
  }

  private static <T> PatientBootstrap<T> bootstrap(List<T> items, Function<T, Example> example) {
    return new PatientBootstrap<>(items, item -> example.apply(item).patientId());
  }
}
