package dev.auscult.evidence.monitoring;

import dev.auscult.evidence.statistics.Drift;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The tests for drift on one device's recordings, or on all.
 *
 * @param tests empty while there are too few patients
 * @param inUse whether it has made a recording lately. Only then can it raise an alert.
 */
public record DeviceDrift(String device, List<Drift> tests, boolean inUse) {
  static final String ALL = "All devices";

  /** How long a recording counts as recent. */
  static final Duration LATELY = Duration.ofDays(30);

  /**
   * All devices together, which shows a change from one to another, and then each alone.
   *
   * @param history one model version's answers, oldest first
   */
  static List<DeviceDrift> of(List<MonitoredAnswer> history, Instant since, Instant now) {
    long first = since.toEpochMilli();
    List<MonitoredAnswer> counted =
        history.stream().filter(one -> one.receivedMillis() >= first).toList();
    List<DeviceDrift> all = new ArrayList<>(List.of(test(ALL, counted, now)));
    counted.stream()
        .collect(Collectors.groupingBy(MonitoredAnswer::device, TreeMap::new, Collectors.toList()))
        .forEach((device, own) -> all.add(test(device, own, now)));
    return all;
  }

  public Optional<Drift> about(Drift.Signal signal) {
    return tests.stream().filter(test -> test.signal() == signal).findFirst();
  }

  /** A signal's ratio, as the page shows it. */
  public record Cell(String text, boolean drifted) {}

  /** One for each signal. */
  public List<Cell> cells() {
    return Stream.of(Drift.Signal.values())
        .map(
            signal ->
                about(signal)
                    .map(
                        test ->
                            new Cell(
                                String.format(Locale.ROOT, "%.2f", test.ratio()), test.drifted()))
                    .orElse(new Cell("\u2013", false)))
        .toList();
  }

  public boolean drifted() {
    return tests.stream().anyMatch(Drift::drifted);
  }

  private static DeviceDrift test(String device, List<MonitoredAnswer> history, Instant now) {
    boolean inUse =
        !history.isEmpty()
            && history.get(history.size() - 1).receivedMillis() >= now.minus(LATELY).toEpochMilli();
    return new DeviceDrift(device, Drift.of(history), inUse);
  }
}
