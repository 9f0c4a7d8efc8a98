package dev.auscult.methods.auscultnet.training;

import dev.auscult.analysis.Sound;
import dev.auscult.methods.auscultnet.FrameScores;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The cut with the best mean of sensitivity and specificity, each dataset counting equally. The
 * best F1 over all recordings would suit the largest dataset, on which the network is surest, and
 * miss sounds on any other device.
 */
final class BalancedCut {
  /** A new device moves every logit by an unknown amount, taken as logistic with this scale. */
  private static final double SHIFT_SCALE = 0.5;

  private BalancedCut() {}

  /** A logit. Some of the examples must hold the sound, and some not. */
  static double of(
      List<ScoredExample> examples, Sound sound, ToDoubleFunction<ScoredExample> logit) {
    List<double[]> with = byDataset(examples, sound, true, logit);
    List<double[]> without = byDataset(examples, sound, false, logit);
    return IntStream.rangeClosed(-80, 40)
        .mapToObj(step -> step / 20.0)
        .max(Comparator.comparingDouble(cut -> shareAbove(with, cut) - shareAbove(without, cut)))
        .orElseThrow();
  }

  private static List<double[]> byDataset(
      List<ScoredExample> examples,
      Sound sound,
      boolean holds,
      ToDoubleFunction<ScoredExample> logit) {
    return examples.stream()
        .filter(one -> one.holds(sound) == holds)
        .collect(
            Collectors.groupingBy(
                one -> one.example().dataset(), TreeMap::new, Collectors.toList()))
        .values()
        .stream()
        .map(own -> own.stream().mapToDouble(logit).toArray())
        .toList();
  }

  private static double shareAbove(List<double[]> datasets, double cut) {
    return datasets.stream()
        .mapToDouble(
            logits ->
                Arrays.stream(logits)
                    .map(logit -> FrameScores.sigmoid((logit - cut) / SHIFT_SCALE))
                    .average()
                    .orElseThrow())
        .average()
        .orElseThrow();
  }
}
