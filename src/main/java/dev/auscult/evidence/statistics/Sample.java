package dev.auscult.evidence.statistics;

import dev.auscult.analysis.Sound;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** Recordings, grouped by patient, as every {@link Tally} needs them. */
public final class Sample<T extends Case> {
  /** With fewer patients who have a sound, or who lack it, nothing can be told about it. */
  public static final int LEAST_PATIENTS = 10;

  /** In the order of their patients. */
  private final List<T> cases;

  private Sample(List<T> sorted) {
    cases = Collections.unmodifiableList(sorted);
  }

  public static <T extends Case> Sample<T> of(Collection<T> cases) {
    List<T> sorted = new ArrayList<>(cases);
    sorted.sort((one, other) -> Long.compare(one.patient(), other.patient()));
    return new Sample<>(sorted);
  }

  public List<T> cases() {
    return cases;
  }

  public int size() {
    return cases.size();
  }

  public int patients() {
    return tally(any -> 0).patients();
  }

  /**
   * The same cases, made anew in this order. Lying together in memory, they are read far quicker.
   */
  public Sample<T> copied(UnaryOperator<T> copy) {
    return new Sample<>(cases.stream().map(copy).toList());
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
    return tally(one -> Boolean.valueOf(present).equals(one.labels().of(sound)) ? 0 : Double.NaN)
        .patients();
  }

  public boolean enoughToTell(Sound sound) {
    return Math.min(patientsLabelled(sound, true), patientsLabelled(sound, false))
        >= LEAST_PATIENTS;
  }

  /** Among some recordings, the share that passes a test. */
  public Figure share(Predicate<? super T> among, Predicate<? super T> test) {
    return tally(one -> among.test(one) ? count(test.test(one)) : Double.NaN).share();
  }

  /** The mean of the values that are not NaN. */
  public Figure mean(ToDoubleFunction<? super T> value) {
    return tally(value).mean();
  }

  /** The share that passes one test less the share that passes another. */
  public Figure difference(Predicate<? super T> first, Predicate<? super T> second) {
    return tally(one -> count(first.test(one)) - count(second.test(one))).difference();
  }

  Tally tally(ToDoubleFunction<? super T> value) {
    Tally tally = new Tally();
    cases.forEach(one -> tally.add(one.patient(), value.applyAsDouble(one)));
    return tally;
  }

  static double count(boolean passes) {
    return passes ? 1 : 0;
  }
}
