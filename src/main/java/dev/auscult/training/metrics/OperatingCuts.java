package dev.auscult.training.metrics;

import dev.auscult.analysis.OperatingPoint;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.stat.StatUtils;

/** Where the three operating points cut calibrated probabilities. Each is a logit. */
public record OperatingCuts(double sensitive, double balanced, double specific) {
  private static final double SENSITIVE_MISSES_PERCENT = 10;
  private static final double SPECIFIC_ALARMS_PERCENT = 2;

  /** The operating points stay at least this many logits apart. */
  private static final double LEAST_STEP = 0.7;

  /** Chooses them on items of both kinds, with the best F1 as the balanced one. */
  public static <T> OperatingCuts choose(
      List<T> items, Predicate<T> truth, ToDoubleFunction<T> logit) {
    // For calibrated probabilities, half the best F1 is the cut that gives it (Lipton et al. 2014).
    double half = Roc.of(items, truth, logit).best(BinaryCounts::f1).counts().f1() / 2;
    return around(Math.log(half / (1 - half)), items, truth, logit);
  }

  /** Chooses the two on either side of a balanced one. */
  public static <T> OperatingCuts around(
      double balanced, List<T> items, Predicate<T> truth, ToDoubleFunction<T> logit) {
    double[] positives = items.stream().filter(truth).mapToDouble(logit).toArray();
    double[] negatives = items.stream().filter(truth.negate()).mapToDouble(logit).toArray();
    return new OperatingCuts(
        Math.min(StatUtils.percentile(positives, SENSITIVE_MISSES_PERCENT), balanced - LEAST_STEP),
        balanced,
        Math.max(
            StatUtils.percentile(negatives, 100 - SPECIFIC_ALARMS_PERCENT), balanced + LEAST_STEP));
  }

  /** The cuts as probabilities, which is how a manifest holds them. */
  public Map<OperatingPoint, Double> probabilities() {
    return Map.of(
        OperatingPoint.SENSITIVE, 1 / (1 + Math.exp(-sensitive)),
        OperatingPoint.BALANCED, 1 / (1 + Math.exp(-balanced)),
        OperatingPoint.SPECIFIC, 1 / (1 + Math.exp(-specific)));
  }
}
