package dev.auscult.training.classification;

import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** Draws training items with replacement. */
@FunctionalInterface
public interface Sampler<T> {
  T draw(Random random);

  /** Every item is as likely as any other. */
  static <T> Sampler<T> uniform(List<T> items) {
    return random -> items.get(random.nextInt(items.size()));
  }

  /** Each item's chance is in proportion to its weight. */
  static <T> Sampler<T> weighted(List<T> items, ToDoubleFunction<T> weight) {
    double[] totals = items.stream().mapToDouble(weight).toArray();
    for (int i = 1; i < totals.length; i++) {
      totals[i] += totals[i - 1];
    }
    return random -> {
      int found = Arrays.binarySearch(totals, random.nextDouble(totals[totals.length - 1]));
      return items.get(found < 0 ? -found - 1 : found);
    };
  }

  /** Oversamples to groups of equal size, and within each group to subgroups of equal size. */
  static <T> Sampler<T> balanced(
      List<T> items, Function<T, Object> group, Function<T, Object> subgroup) {
    return evenly(items, group, members -> evenly(members, subgroup, Sampler::uniform));
  }

  /** Draws a group, each as often as any other, and then from {@code within} it. */
  static <T> Sampler<T> evenly(
      List<T> items, Function<T, Object> group, Function<List<T>, Sampler<T>> within) {
    Sampler<Sampler<T>> groups = uniform(groups(items, group).stream().map(within).toList());
    return random -> groups.draw(random).draw(random);
  }

  /**
   * As {@link #evenly}, but by the square root of a group's size, so that a tiny one is not learned
   * by heart.
   */
  static <T> Sampler<T> softened(
      List<T> items, Function<T, Object> group, Function<List<T>, Sampler<T>> within) {
    return grouped(items, group, own -> Math.sqrt(own.size()), within);
  }

  /** Draws a group in proportion to its weight, and then from {@code within} it. */
  static <T> Sampler<T> grouped(
      List<T> items,
      Function<T, Object> group,
      ToDoubleFunction<List<T>> weight,
      Function<List<T>, Sampler<T>> within) {
    record Group<T>(double weight, Sampler<T> members) {}
    Sampler<Group<T>> groups =
        weighted(
            groups(items, group).stream()
                .map(own -> new Group<>(weight.applyAsDouble(own), within.apply(own)))
                .toList(),
            Group::weight);
    return random -> groups.draw(random).members.draw(random);
  }

  private static <T> Collection<List<T>> groups(List<T> items, Function<T, Object> group) {
    return items.stream()
        .collect(
            Collectors.groupingBy(
                item -> group.apply(item).toString(), TreeMap::new, Collectors.toList()))
        .values();
  }
}
