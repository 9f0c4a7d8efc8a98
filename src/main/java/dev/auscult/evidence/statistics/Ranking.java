package dev.auscult.evidence.statistics;

import dev.auscult.analysis.Sound;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * How well a score ranks the recordings with a sound above those without: the AUROC, with DeLong's
 * placement values summed by patient for its variance, after Obuchowski (1997).
 */
public final class Ranking {
  private final long[] patients;

  /** A value for each recording, whose mean is the AUROC and varies as the AUROC does. */
  private final double[] pseudoValues;

  private final Tally with = new Tally();
  private final Tally without = new Tally();

  /** Every case of the sample must have a label for the sound, and a score. */
  public <T extends Case> Ranking(Sample<T> sample, Sound sound, ToDoubleFunction<T> score) {
    int size = sample.size();
    patients = new long[size];
    boolean[] holds = new boolean[size];
    double[] scores = new double[size];
    for (int i = 0; i < size; i++) {
      T one = sample.cases().get(i);
      patients[i] = one.patient();
      holds[i] = one.labels().holds(sound);
      scores[i] = score.applyAsDouble(one);
      (holds[i] ? with : without).add(patients[i], 0);
    }
    double[] positives =
        IntStream.range(0, size)
            .filter(i -> holds[i])
            .mapToDouble(i -> scores[i])
            .sorted()
            .toArray();
    double[] negatives =
        IntStream.range(0, size)
            .filter(i -> !holds[i])
            .mapToDouble(i -> scores[i])
            .sorted()
            .toArray();
    double area =
        Arrays.stream(positives).map(it -> shareBelow(negatives, it)).sum() / positives.length;
    pseudoValues = new double[size];
    for (int i = 0; i < size; i++) {
      double influence =
          holds[i]
              ? (shareBelow(negatives, scores[i]) - area) / positives.length
              : (1 - shareBelow(positives, scores[i]) - area) / negatives.length;
      pseudoValues[i] = area + size * influence;
    }
  }

  /** How many patients have a recording with the sound. */
  public int patientsWith() {
    return with.patients();
  }

  public int patientsWithout() {
    return without.patients();
  }

  public Figure auroc() {
    return widened(mean(i -> pseudoValues[i]), Math.min(patientsWith(), patientsWithout()));
  }

  /** By how much this AUROC is above that of another score of the same sample. */
  public Figure above(Ranking other) {
    return mean(i -> pseudoValues[i] - other.pseudoValues[i]);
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

  private Figure mean(IntToDoubleFunction value) {
    Tally tally = new Tally();
    for (int i = 0; i < patients.length; i++) {
      tally.add(patients[i], value.applyAsDouble(i));
    }
    return tally.mean();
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
