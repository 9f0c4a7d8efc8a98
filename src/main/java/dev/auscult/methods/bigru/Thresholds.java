package dev.auscult.methods.bigru;

import dev.auscult.network.Manifest;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The two probabilities that make events of a track.
 *
 * @param step from which a step is part of a run
 * @param confirming which a run must hold for two steps to count as an event
 */
record Thresholds(double step, double confirming) {
  static final Thresholds NEVER = new Thresholds(Double.POSITIVE_INFINITY, 0);

  private static final String STEP = "step";
  private static final String CONFIRMING = "confirming";

  /** A bundle without a confirming threshold counts every run. */
  static Thresholds read(Manifest manifest) {
    return new Thresholds(
        manifest.threshold(STEP), manifest.thresholds().getOrDefault(CONFIRMING, 0.0));
  }

  /** Every pair, in twentieths. */
  static Stream<Thresholds> candidates() {
    return IntStream.range(2, 20)
        .boxed()
        .flatMap(
            step ->
                IntStream.range(step, 20)
                    .mapToObj(high -> new Thresholds(step / 20.0, high / 20.0)));
  }

  Map<String, Double> entries() {
    return Map.of(STEP, step, CONFIRMING, confirming);
  }
}
