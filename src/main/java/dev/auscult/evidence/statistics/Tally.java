package dev.auscult.evidence.statistics;

import org.apache.commons.math3.distribution.TDistribution;

/**
 * Running sums of a value, from which its mean gets an interval by patient. One patient's
 * recordings are not independent, so the variance is that between whole patients. It draws no
 * random numbers, and needs one pass, in which each patient's recordings come together.
 */
public final class Tally {
  private static final double Z = 1.959963984540054;

  private long patient;
  private int ownCount;
  private double ownTotal;

  // Sums over the patients before this one, of each one's count of recordings and total of values.
  private int patients;
  private int count;
  private double total;
  private double countSquares;
  private double totalSquares;
  private double products;

  /** Adds a recording, unless its value is NaN. */
  public void add(long whose, double value) {
    if (!Double.isNaN(value)) {
      if (whose != patient) {
        endPatient();
        patient = whose;
      }
      ownCount++;
      ownTotal += value;
    }
  }

  public int patients() {
    endPatient();
    return patients;
  }

  /**
   * The mean of ones and zeros, with the Wilson (1927) interval at the effective sample size. That
   * is the number of independent recordings that would give the variance seen between patients. It
   * is at most the number of recordings, and at least what is left if each patient's recordings
   * always agree.
   */
  public Figure share() {
    if (patients() == 0) {
      return Figure.NONE;
    }
    double p = total / count;
    double n = (double) count * count / countSquares;
    if (patients > 1 && p > 0 && p < 1) {
      n = Math.max(n, Math.min(count, p * (1 - p) / varianceOfMean()));
    }
    double shrink = 1 + Z * Z / n;
    double centre = (p + Z * Z / (2 * n)) / shrink;
    double half = Z * Math.sqrt(p * (1 - p) / n + Z * Z / (4 * n * n)) / shrink;
    return figure(p == 0 ? 0 : centre - half, p == 1 ? 1 : centre + half);
  }

  /** The mean, with a cluster-robust t interval. */
  public Figure mean() {
    if (patients() < 2) {
      return Figure.NONE;
    }
    double t = new TDistribution(null, patients - 1).inverseCumulativeProbability(0.975);
    double half = t * Math.sqrt(varianceOfMean());
    return figure(total / count - half, total / count + half);
  }

  /**
   * The mean of paired differences that are each 1, 0 or -1, with the interval of Agresti and Min
   * (2005) by patient. It adds half a patient to each of the four outcomes, so that a few pairs
   * that agree do not prove that all do.
   */
  Figure difference() {
    if (patients() == 0) {
      return Figure.NONE;
    }
    double each = (double) count / patients;
    double padded = count + 2 * each;
    double centre = total / padded;
    double half =
        Z * Math.sqrt(residuals(centre) + each * each * (1 + 2 * centre * centre)) / padded;
    return figure(Math.max(-1, centre - half), Math.min(1, centre + half));
  }

  private Figure figure(double low, double high) {
    return new Figure(total / count, low, high, count, patients);
  }

  private double varianceOfMean() {
    return residuals(total / count) * patients / (patients - 1) / count / count;
  }

  /** The sum over patients of (total - mean * count)². */
  private double residuals(double mean) {
    return Math.max(0, totalSquares - 2 * mean * products + mean * mean * countSquares);
  }

  private void endPatient() {
    if (ownCount > 0) {
      patients++;
      count += ownCount;
      total += ownTotal;
      countSquares += (double) ownCount * ownCount;
      totalSquares += ownTotal * ownTotal;
      products += ownCount * ownTotal;
      ownCount = 0;
      ownTotal = 0;
    }
  }
}
