package dev.auscult.evidence.statistics;

import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The empirical distribution of a value over some recordings, in which each patient weighs one. */
public final class Distribution {
  /** For each distinct value, the share of the weight at or below it. */
  private final NavigableMap<Double, Double> cumulative = new TreeMap<>();

  private final int patients;

  /** Recordings whose value is NaN are left out. */
  public Distribution(List<? extends Case> cases, ToDoubleFunction<ModelAnswer> value) {
    Map<Long, List<Case>> byPatient =
        cases.stream()
            .filter(one -> !Double.isNaN(value.applyAsDouble(one.answer())))
            .collect(Collectors.groupingBy(Case::patient));
    patients = byPatient.size();
    for (List<Case> own : byPatient.values()) {
      double weight = 1.0 / own.size() / patients;
      own.forEach(one -> cumulative.merge(value.applyAsDouble(one.answer()), weight, Double::sum));
    }
    double sum = 0;
    for (Map.Entry<Double, Double> step : cumulative.entrySet()) {
      sum += step.getValue();
      step.setValue(sum);
    }
  }

  public int patients() {
    return patients;
  }

  public double shareUpTo(double value) {
    Map.Entry<Double, Double> step = cumulative.floorEntry(value);
    return step == null ? 0 : step.getValue();
  }

  /** The Kolmogorov-Smirnov distance: the widest gap between the two cumulative curves. */
  public double distanceTo(Distribution other) {
    return Stream.concat(cumulative.keySet().stream(), other.cumulative.keySet().stream())
        .mapToDouble(value -> Math.abs(shareUpTo(value) - other.shareUpTo(value)))
        .max()
        .orElse(0);
  }
}
