package dev.auscult.evidence.plots;

import com.google.common.html.HtmlEscapers;
import com.google.errorprone.annotations.FormatMethod;
import dev.auscult.evidence.statistics.Figure;
import io.quarkus.qute.RawString;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * Lines in a unit square. Series differ in their dashes as well as in colour, and all text is
 * escaped.
 */
public final class Plot {
  private static final int WIDTH = 440;
  private static final int LEFT = 56;
  private static final int RIGHT = WIDTH - 22;
  private static final int TOP = 12;
  private static final int BOTTOM = 262;
  private static final int LEGEND_TOP = BOTTOM + 62;
  private static final int LEGEND_LINE = 19;

  /** A point whose coordinates run from 0 to 1, with the interval of its height. */
  public record Point(double x, double y, double low, double high) {
    public Point(double x, double y) {
      this(x, y, y, y);
    }

    public static Point of(double x, Figure figure, double top) {
      return new Point(x, figure.value() / top, figure.low() / top, figure.high() / top);
    }
  }

  /** An axis's title, and the words at some places from 0 to 1 along it. */
  public record Axis(String title, Map<Double, String> ticks) {
    /** From 0 to some share, in percent. */
    public static Axis percent(String title, double top) {
      Map<Double, String> ticks = new TreeMap<>();
      for (int i = 0; i <= 4; i++) {
        ticks.put(i / 4.0, Math.round(25 * i * top) + " %");
      }
      return new Axis(title, ticks);
    }
  }

  private final String title;
  private final StringBuilder body = new StringBuilder();
  private int series;

  public Plot(String title, Axis x, Axis y) {
    this.title = title;
    x.ticks.forEach(
        (at, words) -> {
          line("grid", at, 0, at, 1);
          text("middle", across(at), BOTTOM + 18, words);
        });
    y.ticks.forEach(
        (at, words) -> {
          line("grid", 0, at, 1, at);
          text("end", LEFT - 6, down(at) + 4, words);
        });
    text("middle", (LEFT + RIGHT) / 2.0, BOTTOM + 38, x.title);
    add("<g transform='translate(12 %d) rotate(-90)'>", (TOP + BOTTOM) / 2);
    text("middle", 0, 0, y.title);
    add("</g>");
  }

  /** The line of chance in a ROC plot, or of perfect probabilities in a reliability plot. */
  public Plot withDiagonal() {
    line("diagonal", 0, 0, 1, 1);
    return this;
  }

  /** Adds a line. Points that are not a number are passed over. */
  public Plot curve(String name, List<Point> points) {
    add("<g class='series-%d'><polyline points='", series);
    known(points).forEach(point -> add("%.1f,%.1f ", across(point.x), down(point.y)));
    add("'/><polyline points='%d,%d %d,%2$d'/></g>", LEFT, legend() - 4, LEFT + 26);
    text("start", LEFT + 34, legend(), name);
    series++;
    return this;
  }

  /** Adds a line with a dot and an interval at each point. */
  public Plot points(String name, List<Point> points) {
    dots(points);
    return curve(name, points);
  }

  /** Adds a dot and an interval at each point, with no line between them. */
  public Plot marks(String name, List<Point> points) {
    dots(points);
    add(
        "<g class='series-%d'><circle cx='%d' cy='%d' r='3.5'/></g>",
        series, LEFT + 13, legend() - 4);
    text("start", LEFT + 34, legend(), name);
    series++;
    return this;
  }

  public RawString svg() {
    return new RawString(
        "<figure class='chart-box'><figcaption>%1$s</figcaption><svg viewBox='0 0 %2$s %3$s' role='img' aria-label='%1$s'>%4$s</svg></figure>"
            .formatted(escaped(title), WIDTH, legend() - 8, body));
  }

  private void dots(List<Point> points) {
    add("<g class='series-%d'>", series);
    for (Point point : known(points)) {
      line("interval", point.x, point.low, point.x, point.high);
      add("<circle cx='%.1f' cy='%.1f' r='3.5'/>", across(point.x), down(point.y));
    }
    add("</g>");
  }

  private static List<Point> known(List<Point> points) {
    return points.stream().filter(point -> !Double.isNaN(point.x + point.y)).toList();
  }

  private int legend() {
    return LEGEND_TOP + series * LEGEND_LINE;
  }

  private void line(String kind, double x1, double y1, double x2, double y2) {
    add(
        "<line class='%s' x1='%.1f' y1='%.1f' x2='%.1f' y2='%.1f'/>",
        kind, across(x1), down(y1), across(x2), down(y2));
  }

  private void text(String anchor, double x, double y, String words) {
    add("<text text-anchor='%s' x='%.1f' y='%.1f'>%s</text>", anchor, x, y, escaped(words));
  }

  @FormatMethod
  private void add(String format, Object... values) {
    body.append(String.format(Locale.ROOT, format, values));
  }

  private static String escaped(String words) {
    return HtmlEscapers.htmlEscaper().escape(words);
  }

  private static double across(double x) {
    return LEFT + (RIGHT - LEFT) * x;
  }

  private static double down(double y) {
    return BOTTOM - (BOTTOM - TOP) * Math.min(1, y);
  }
}
