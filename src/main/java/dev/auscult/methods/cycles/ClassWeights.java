package dev.auscult.methods.cycles;

import dev.auscult.network.Manifest;
import dev.auscult.network.Probabilities;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.classification.Metric;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * What each class's probability is multiplied by before the highest is taken. A network that was
 * trained on classes of equal size names the rare ones far too often without this.
 */
public record ClassWeights(float[] weights) {
  /** The departure from the paper that this is, for a model card. */
  public static final String DEPARTURE =
      """
      - Before the highest is taken, each abnormal class's probability is weighted by its share \
      of the abnormal training cycles, or the square root of that, and that of normal by a factor. \
      Validation patients choose both: the best ICBHI score with a sensitivity of at least 0.25. The \
      manifest holds the weights.\
      """;

  /** Always answering normal scores 0.5, so the score alone can favour a deaf model. */
  private static final double LEAST_SENSITIVITY = 0.25;

  static final List<Double> POWERS = List.of(0.5, 1.0);

  /** Chooses weights as {@link #DEPARTURE} says, each dataset counting equally. */
  public static ClassWeights choose(
      CycleTask task, List<MarkedCycle> training, Answers validation) {
    float[] shares = abnormalShares(task, training);
    return POWERS.stream()
        .flatMap(
            power ->
                IntStream.rangeClosed(-32, 24)
                    .mapToObj(step -> withNormal(shares, power, Math.pow(2, step / 8.0))))
        .max(Comparator.comparingDouble(candidate -> merit(validation.map(candidate::apply))))
        .orElseThrow();
  }

  public static ClassWeights of(Manifest manifest) {
    return new ClassWeights(StoredClassWeights.read(manifest));
  }

  /** The form in which a manifest holds them. */
  public Map<String, Double> thresholds(CycleTask task) {
    Map<String, Double> thresholds = new TreeMap<>();
    for (int i = 0; i < weights.length; i++) {
      thresholds.put(
          StoredClassWeights.PREFIX + task.labels().get(i), Math.round(weights[i] * 1e4) / 1e4);
    }
    return thresholds;
  }

  public float[] apply(float[] probabilities) {
    return Probabilities.product(probabilities, weights);
  }

  /** Each abnormal class's share of the abnormal cycles, after a 0 for normal. */
  static float[] abnormalShares(CycleTask task, List<MarkedCycle> training) {
    float[] counts = new float[task.labels().size()];
    training.forEach(cycle -> counts[cycle.truth(task)]++);
    counts[0] = 0;
    return Probabilities.normalised(counts);
  }

  static double merit(double score, double sensitivity) {
    return score - 10 * Math.max(0, LEAST_SENSITIVITY - sensitivity);
  }

  static ClassWeights withNormal(float[] abnormalShares, double power, double normal) {
    float[] weights = new float[abnormalShares.length];
    for (int i = 0; i < weights.length; i++) {
      weights[i] = (float) (i == 0 ? normal : Math.pow(abnormalShares[i], power));
    }
    return new ClassWeights(weights);
  }

  private static double merit(Answers answers) {
    return answers.byDataset().values().stream()
        .mapToDouble(own -> merit(own.score(Metric.SCORE), own.score(Metric.SENSITIVITY)))
        .filter(merit -> !Double.isNaN(merit))
        .sum();
  }
}
