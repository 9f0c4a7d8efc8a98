package dev.auscult.training;

import dev.auscult.network.Weights;
import java.util.Comparator;
import java.util.List;

/**
 * The weights of the epoch that is kept so far, and the learning curve.
 *
 * @param keepsLast whether that is the last epoch, whatever its score
 */
public record Fit(Weights weights, List<Epoch> curve, boolean keepsLast) {

  /** A fit that keeps its best epoch. */
  public Fit(Weights weights, List<Epoch> curve) {
    this(weights, curve, false);
  }

  /** The mean training loss of one epoch, and the validation score after it. */
  public record Epoch(int number, double loss, double score, double seconds) {}

  /**
   * The epoch that is kept. By score, that is the highest; the later one of equals, or when none
   * has a score.
   */
  public Epoch best() {
    if (keepsLast) {
      return curve.get(curve.size() - 1);
    }
    return curve.stream()
        .max(
            Comparator.comparingDouble(
                    (Epoch epoch) -> Double.isNaN(epoch.score) ? -Double.MAX_VALUE : epoch.score)
                .thenComparingInt(Epoch::number))
        .orElseThrow();
  }

  public double minutes() {
    return curve.stream().mapToDouble(Epoch::seconds).sum() / 60;
  }
}
