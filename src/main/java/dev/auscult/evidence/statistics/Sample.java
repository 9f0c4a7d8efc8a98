package dev.auscult.evidence.statistics;

import dev.auscult.analysis.Sound;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.apache.commons.math3.distribution.TDistribution;

/**
 * Recordings, grouped by patient. One patient's recordings are not independent, so every interval
 * takes its variance from whole patients. Each takes one pass, and none draws random numbers.
 */
public final class Sample<T extends Case> {
  /** With fewer patients who have a sound, or who lack it, nothing can be told about it. */
  public static final int LEAST_PATIENTS = 10;

  private static final double Z = 1.959963984540054;

  /** In the order of their patients. */
  private final List<T> cases;

  private Sample(List<T> sorted) {
    cases = sorted;
  }

  public static <T extends Case> Sample<T> of(Collection<T> cases) {
    return new Sample<>(cases.stream().sorted(Comparator.comparingLong(Case::patient)).toList());
  }

  public List<T> cases() {
    return cases;
  }

  public int size() {
    return cases.size();
  }

  public int patients() {
    return Sums.of(cases, any -> true, any -> 0).patients;
  }

  public Sample<T> where(Predicate<? super T> test) {
    return new Sample<>(cases.stream().filter(test).toList());
  }

  public <K extends Comparable<? super K>> NavigableMap<K, Sample<T>> by(Function<T, K> key) {
    NavigableMap<K, Sample<T>> groups = new TreeMap<>();
    cases.stream()
        .collect(Collectors.groupingBy(key))
        .forEach((name, own) -> groups.put(name, new Sample<>(own)));
    return groups;
  }

  /** How many patients have a recording that is labelled so. One can count on both sides. */
  public int patientsLabelled(Sound sound, boolean present) {
    Predicate<T> labelled =
        one -> one.labels().knows(sound) && one.labels().holds(sound) == present;
    return Sums.of(cases, labelled, any -> 0).patients;
  }

  public boolean enoughToTell(Sound sound) {
    return Math.min(patientsLabelled(sound, true), patientsLabelled(sound, false))
        >= LEAST_PATIENTS;
  }

  /**
   * A proportion, with the Wilson (1927) interval at the effective sample size. That is the number
   * of independent recordings that would give the variance seen between patients. It is at most the
   * number of recordings, and at least what is left if each patient's recordings always agree.
   */
  public Figure share(Predicate<? super T> among, Predicate<? super T> test) {
    Sums sums = Sums.of(cases, among, one -> test.test(one) ? 1 : 0);
    if (sums.patients == 0) {
      return Figure.NONE;
    }
    double p = sums.mean();
    double n = (double) sums.count * sums.count / sums.countSquares;
    if (sums.patients > 1 && p > 0 && p < 1) {
      n = Math.max(n, Math.min(sums.count, p * (1 - p) / sums.varianceOfMean()));
    }
    double shrink = 1 + Z * Z / n;
    double centre = (p + Z * Z / (2 * n)) / shrink;
    double half = Z * Math.sqrt(p * (1 - p) / n + Z * Z / (4 * n * n)) / shrink;
    return new Figure(
        p, p == 0 ? 0 : centre - half, p == 1 ? 1 : centre + half, sums.count, sums.patients);
  }

  /**
   * A mean, such as that of a paired difference, with a cluster-robust t interval. NaN is left out.
   */
  public Figure mean(ToDoubleFunction<? super T> value) {
    Sums sums = Sums.of(cases, one -> !Double.isNaN(value.applyAsDouble(one)), value);
    if (sums.patients < 2) {
      return Figure.NONE;
    }
    double t = new TDistribution(null, sums.patients - 1).inverseCumulativeProbability(0.975);
    double half = t * Math.sqrt(sums.varianceOfMean());
    return new Figure(
        sums.mean(), sums.mean() - half, sums.mean() + half, sums.count, sums.patients);
  }

  /**
   * The share that passes one test less the share that passes another. Its interval is that of
   * Agresti and Min (2005), by patient: half a patient is added to each of the four outcomes, so
   * that a few recordings on which the tests agree do not prove that they always do.
   */
  public Figure difference(Predicate<? super T> first, Predicate<? super T> second) {
    Sums sums =
        Sums.of(cases, any -> true, one -> (first.test(one) ? 1 : 0) - (second.test(one) ? 1 : 0));
    if (sums.patients == 0) {
      return Figure.NONE;
    }
    double each = (double) sums.count / sums.patients;
    double count = sums.count + 2 * each;
    double centre = sums.total / count;
    double squares = sums.totalSquares + each * each;
    double residuals =
        squares
            - 2 * centre * sums.products
            + centre * centre * (sums.countSquares + 2 * each * each);
    double half = Z * Math.sqrt(residuals) / count;
    return new Figure(
        sums.mean(),
        Math.max(-1, centre - half),
        Math.min(1, centre + half),
        sums.count,
        sums.patients);
  }

  /** Sums over patients of each one's count of recordings and total of their values. */
  private static final class Sums {
    private int patients;
    private int count;
    private double total;
    private double countSquares;
    private double totalSquares;
    private double products;

    static <T extends Case> Sums of(
        List<T> sorted, Predicate<? super T> among, ToDoubleFunction<? super T> value) {
      Sums sums = new Sums();
      long patient = 0;
      int ownCount = 0;
      double ownTotal = 0;
      for (T one : sorted) {
        if (among.test(one)) {
          if (one.patient() != patient) {
            sums.add(ownCount, ownTotal);
            patient = one.patient();
            ownCount = 0;
            ownTotal = 0;
          }
          ownCount++;
          ownTotal += value.applyAsDouble(one);
        }
      }
      sums.add(ownCount, ownTotal);
      return sums;
    }

    void add(int ownCount, double ownTotal) {
      patients += ownCount > 0 ? 1 : 0;
      count += ownCount;
      total += ownTotal;
      countSquares += (double) ownCount * ownCount;
      totalSquares += ownTotal * ownTotal;
      products += ownCount * ownTotal;
    }

    double mean() {
      return total / count;
    }

    /** k / (k - 1) times the sum of (total - mean * count)² over k patients, over all counts². */
    double varianceOfMean() {
      double residuals = totalSquares - 2 * mean() * products + mean() * mean() * countSquares;
      return Math.max(0, residuals) * patients / (patients - 1) / count / count;
    }
  }
}
