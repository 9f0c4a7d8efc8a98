package dev.auscult.evidence.statistics;

import dev.auscult.analysis.Sound;
import java.util.Arrays;
import java.util.function.ToDoubleFunction;

/**
 * How well a score ranks the recordings with a sound above those without: the AUROC, with DeLong's
 * placement values summed by patient for its variance, after Obuchowski (1997).
 */
public final class Ranking<T extends Case> {
  private final Sample<T> sample;
  private final Sound sound;
  private final ToDoubleFunction<T> score;
  private final double[] positives;
  private final double[] negatives;
  private final double area;

  /** Every case of the sample must have a label for the sound, and a score. */
  public Ranking(Sample<T> sample, Sound sound, ToDoubleFunction<T> score) {
    this.sample = sample;
    this.sound = sound;
    this.score = score;
    positives = sorted(sample.where(one -> one.labels().holds(sound)), score);
    negatives = sorted(sample.where(one -> !one.labels().holds(sound)), score);
    area = Arrays.stream(positives).map(it -> shareBelow(negatives, it)).sum() / positives.length;
  }

  public Figure auroc() {
    return widened(
        sample.mean(this::pseudoValue),
        Math.min(sample.patientsLabelled(sound, true), sample.patientsLabelled(sound, false)));
  }

  /** By how much this AUROC is above that of another score of the same sample. */
  public Figure above(Ranking<T> other) {
    return sample.mean(one -> pseudoValue(one) - other.pseudoValue(one));
  }

  /**
   * An AUROC's interval within 0 and 1. A perfect ranking shows no variance, however few the
   * patients, so it gets the exact bound for that many independent pairs that were all ranked
   * right.
   */
  public static Figure widened(Figure auroc, int pairs) {
    double bound = Math.pow(0.025, 1.0 / pairs);
    double low = auroc.value() > 1 - 1e-9 ? bound : Math.max(0, auroc.low());
    double high = auroc.value() < 1e-9 ? 1 - bound : Math.min(1, auroc.high());
    return auroc.known()
        ? new Figure(auroc.value(), low, high, auroc.recordings(), auroc.patients())
        : Figure.NONE;
  }

  /** A value for each recording, whose mean is the AUROC and varies as the AUROC does. */
  private double pseudoValue(T one) {
    double own = score.applyAsDouble(one);
    double influence =
        one.labels().holds(sound)
            ? (shareBelow(negatives, own) - area) / positives.length
            : (1 - shareBelow(positives, own) - area) / negatives.length;
    return area + sample.size() * influence;
  }

  private static <T extends Case> double[] sorted(Sample<T> sample, ToDoubleFunction<T> score) {
    return sample.cases().stream().mapToDouble(score).sorted().toArray();
  }

  /** A tie counts half. */
  private static double shareBelow(double[] sorted, double value) {
    return (countBelow(sorted, value) + countBelow(sorted, Math.nextUp(value)))
        / 2.0
        / sorted.length;
  }

  private static int countBelow(double[] sorted, double value) {
    int low = 0;
    int high = sorted.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (sorted[middle] < value) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
