package dev.auscult.evidence.statistics;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.IntFunction;

/**
 * Whether a model's latest answers differ from its first ones by more than chance, by the
 * two-sample Kolmogorov-Smirnov test on patients. It needs no labels.
 *
 * @param baseline the first patients' answers
 * @param recent the latest patients' answers
 */
public record Drift(Signal signal, Distribution baseline, Distribution recent, double distance) {
  /** On each side. With fewer, there is no test. */
  public static final int LEAST_PATIENTS = 20;

  private static final int BASELINE_PATIENTS = 200;

  /** The short window shows a large change soon, and the long one a small change at all. */
  private static final List<Integer> RECENT_PATIENTS = List.of(50, 200);

  /** Bounds the work when a few patients have very many recordings. */
  private static final int MOST_RECORDINGS = 5000;

  /** Strict, because the test is made again with every recording, for every signal and device. */
  private static final double FALSE_ALARM_CHANCE = 1e-4;

  /** What is watched. */
  public enum Signal {
    WHEEZE,
    CRACKLES,
    REJECTED;

    public String code() {
      return name().toLowerCase(Locale.ROOT);
    }

    private double of(ModelAnswer answer) {
      return switch (this) {
        case WHEEZE -> answer.wheezeProbability();
        case CRACKLES -> answer.cracklesProbability();
        case REJECTED -> answer.rejected() ? 1 : 0;
      };
    }
  }

  /**
   * Tests each signal for which there are enough patients. The baseline comes from the first half
   * of the recordings and the recent ones from the second, so they never overlap.
   *
   * @param history oldest first
   */
  public static List<Drift> of(List<? extends Case> history) {
    int size = history.size();
    List<Case> first = window(i -> history.get(i), size / 2, BASELINE_PATIENTS);
    List<List<Case>> latest =
        RECENT_PATIENTS.stream()
            .map(patients -> window(i -> history.get(size - 1 - i), size - size / 2, patients))
            .toList();
    List<Drift> tests = new ArrayList<>();
    for (Signal signal : Signal.values()) {
      Distribution baseline = new Distribution(first, signal::of);
      latest.stream()
          .map(cases -> new Distribution(cases, signal::of))
          .filter(recent -> Math.min(baseline.patients(), recent.patients()) >= LEAST_PATIENTS)
          .map(recent -> new Drift(signal, baseline, recent, baseline.distanceTo(recent)))
          .max(Comparator.comparingDouble(Drift::ratio))
          .ifPresent(tests::add);
    }
    return tests;
  }

  /** The distance that chance alone passes once in 10,000 tests. */
  public double limit() {
    double inverseSize = 1.0 / baseline.patients() + 1.0 / recent.patients();
    return Math.sqrt(-Math.log(FALSE_ALARM_CHANCE / 2) / 2 * inverseSize);
  }

  /** The distance over its limit. Above 1, the answers have drifted. */
  public double ratio() {
    return distance / limit();
  }

  public boolean drifted() {
    return ratio() > 1;
  }

  private static List<Case> window(IntFunction<Case> nth, int available, int patients) {
    List<Case> cases = new ArrayList<>();
    Set<Long> seen = new HashSet<>();
    for (int i = 0; i < Math.min(available, MOST_RECORDINGS); i++) {
      seen.add(nth.apply(i).patient());
      if (seen.size() > patients) {
        break;
      }
      cases.add(nth.apply(i));
    }
    return cases;
  }
}
