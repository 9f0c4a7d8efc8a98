package dev.auscult.evidence.monitoring;

import dev.auscult.analysis.Sound;
import dev.auscult.evidence.plots.Plot;
import dev.auscult.evidence.plots.Plot.Axis;
import dev.auscult.evidence.statistics.Distribution;
import dev.auscult.evidence.statistics.Drift;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.report.Wording;
import io.quarkus.qute.RawString;
import java.time.YearMonth;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The plots of the monitoring page. */
public final class MonitoringPlots {
  private static final int MOST_MONTHS = 24;
  private static final int MOST_MONTH_LABELS = 4;
  private static final int CURVE_STEPS = 200;

  private MonitoringPlots() {}

  private record Series(String name, Function<Group, Figure> figure) {}

  /** Trends over the last two years; none until there are two months. */
  public static List<RawString> months(Overview overview) {
    List<Group> all = overview.months();
    List<Group> months =
        all.stream().filter(it -> between(it, all.get(all.size() - 1)) < MOST_MONTHS).toList();
    if (months.size() < 2) {
      return List.of();
    }
    List<RawString> plots = new ArrayList<>();
    plots.add(
        trend(
            "No answer",
            "Share of recordings",
            months,
            List.of(new Series("Rejected", Group::rejected), new Series("Unsure", Group::unsure))));
    plots.add(
        trend(
            "Detected", "Share of accepted recordings", months, bySound(Group.OfSound::detected)));
    if (overview.reviews().blind() > 0) {
      plots.add(
          trend(
              "Agreement with blind reviews",
              "Share of yes and no answers",
              months,
              bySound(Group.OfSound::blind)));
    }
    return plots;
  }

  /** The first and the latest patients' scores, whose widest gap is what the test measures. */
  public static List<RawString> drift(Overview overview) {
    return overview.drift().stream()
        .filter(
            it ->
                it.device()
                    .equals(overview.device().isEmpty() ? DeviceDrift.ALL : overview.device()))
        .flatMap(it -> it.tests().stream())
        .filter(test -> test.signal() != Drift.Signal.REJECTED)
        .map(
            test ->
                new Plot(
                        Wording.name(test.signal().code()) + " scores",
                        Axis.percent("Probability that the model gave", 1),
                        Axis.percent("Patients at or below it", 1))
                    .curve(
                        "The first " + test.baseline().patients() + " patients",
                        curve(test.baseline()))
                    .curve(
                        "The latest " + test.recent().patients() + " patients",
                        curve(test.recent()))
                    .svg())
        .toList();
  }

  private static List<Plot.Point> curve(Distribution scores) {
    return IntStream.rangeClosed(0, CURVE_STEPS)
        .mapToDouble(step -> (double) step / CURVE_STEPS)
        .mapToObj(score -> new Plot.Point(score, scores.shareUpTo(score)))
        .toList();
  }

  private static List<Series> bySound(Function<Group.OfSound, Figure> figure) {
    return Stream.of(Sound.values())
        .map(
            sound ->
                new Series(Wording.name(sound.code()), month -> figure.apply(month.about(sound))))
        .toList();
  }

  private static RawString trend(
      String title, String measure, List<Group> months, List<Series> series) {
    Group first = months.get(0);
    long span = between(first, months.get(months.size() - 1)) + 1;
    Map<Double, String> labels = new TreeMap<>();
    for (long month = 0;
        month < span;
        month += (span + MOST_MONTH_LABELS - 1) / MOST_MONTH_LABELS) {
      labels.put((month + 0.5) / span, YearMonth.parse(first.name()).plusMonths(month).toString());
    }
    double highest =
        series.stream()
            .flatMap(it -> months.stream().map(it.figure))
            .filter(Figure::known)
            .mapToDouble(Figure::high)
            .max()
            .orElse(1);
    double top = Math.min(1, Math.max(1, Math.ceil(highest * 5)) / 5);
    Plot plot = new Plot(title, new Axis("Month", labels), Axis.percent(measure, top));
    for (Series it : series) {
      // Side by side, so that two intervals in one month do not hide each other.
      double offset = 0.5 + (series.indexOf(it) - 0.5) * Math.min(0.3, 0.012 * span);
      plot.points(
          it.name,
          months.stream()
              .map(
                  month ->
                      Plot.Point.of(
                          (between(first, month) + offset) / span, it.figure.apply(month), top))
              .toList());
    }
    return plot.svg();
  }

  private static long between(Group earlier, Group later) {
    return ChronoUnit.MONTHS.between(
        YearMonth.parse(earlier.name()), YearMonth.parse(later.name()));
  }
}
