package dev.auscult.training.metrics;

import java.awt.Color;
import java.awt.geom.Ellipse2D;
import java.awt.geom.Line2D;
import java.awt.geom.Path2D;
import java.awt.geom.Rectangle2D;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Writes charts as PNG files, creating their folders. Series are drawn in their map's order. */
public final class Charts {
  private static final int WIDTH = 640;
  private static final int HEIGHT = 560;
  private static final int TOP = 36;
  private static final int LEFT = 76;
  private static final int RIGHT = WIDTH - 16;
  private static final int AXIS_HEIGHT = 48;
  private static final int LEGEND_LINE = 18;
  private static final int TITLE = 16;
  private static final int TEXT = 13;
  private static final int TICK = 12;
  private static final Color GRID = new Color(0xe0e0e0);

  /** The Okabe-Ito colours, which readers with colour blindness can tell apart. */
  private static final int[] COLOURS = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9};

  /** One point of a line. */
  public record Point(double x, double y) {}

  private enum Style {
    LINES,
    WITH_DIAGONAL,
    WITH_DIAGONAL_AND_DOTS
  }

  private final Canvas canvas = new Canvas(WIDTH, HEIGHT);
  private int bottom = HEIGHT - AXIS_HEIGHT;

  private Charts(String title) {
    canvas.text(title, canvas.fitting(title, TITLE, WIDTH - 16), WIDTH / 2.0, 18, 0.5, Color.BLACK);
  }

  /** Named lines on shared axes, such as learning curves. */
  public static void lines(
      Path file, String title, String xLabel, String yLabel, Map<String, List<Point>> lines) {
    List<Point> all = lines.values().stream().flatMap(List::stream).toList();
    Axis x = Axis.around(xLabel, all.stream().mapToDouble(Point::x));
    Axis y = Axis.around(yLabel, all.stream().mapToDouble(Point::y));
    new Charts(title).plot(x, y, lines, Style.LINES).save(file);
  }

  /** ROC curves, each with its area in the legend. A curve without both outcomes is left out. */
  public static void roc(Path file, String title, Map<String, Roc> curves) {
    Map<String, List<Point>> lines = new LinkedHashMap<>();
    curves.forEach(
        (name, roc) -> {
          if (!Double.isNaN(roc.area())) {
            lines.put(
                scored(name, "AUROC", roc.area()),
                roc.points().stream()
                    .map(Roc.Point::counts)
                    .map(counts -> new Point(1 - counts.specificity(), counts.sensitivity()))
                    .toList());
          }
        });
    new Charts(title)
        .plot(Axis.unit("1 - specificity"), Axis.unit("Sensitivity"), lines, Style.WITH_DIAGONAL)
        .save(file);
  }

  /** Observed shares against probabilities, each line with its calibration error in the legend. */
  public static void reliability(Path file, String title, Map<String, Reliability> curves) {
    Map<String, List<Point>> lines = new LinkedHashMap<>();
    curves.forEach(
        (name, curve) ->
            lines.put(
                scored(name, "ECE", curve.expectedCalibrationError()),
                curve.bins().stream()
                    .map(bin -> new Point(bin.meanProbability(), bin.observedShare()))
                    .toList()));
    Axis x = Axis.unit("Probability given");
    Axis y = Axis.unit("Share that held the sound");
    new Charts(title).plot(x, y, lines, Style.WITH_DIAGONAL_AND_DOTS).save(file);
  }

  /** Counts in a grid, each cell shaded by its share of the true class. */
  public static void confusion(Path file, String title, ConfusionMatrix matrix) {
    new Charts(title).grid(matrix).save(file);
  }

  private Canvas grid(ConfusionMatrix matrix) {
    List<String> classes = matrix.classes();
    double width = (RIGHT - LEFT) / (double) classes.size();
    double height = (bottom - TOP) / (double) classes.size();
    for (int y = 0; y < classes.size(); y++) {
      String name = classes.get(y);
      double size = canvas.fitting(name, TICK, height - 4);
      canvas.upright(name, size, LEFT - 14, TOP + (y + 0.5) * height);
      canvas.text(name, size, LEFT + (y + 0.5) * width, bottom + 13, 0.5, Color.BLACK);
      for (int x = 0; x < classes.size(); x++) {
        float share = matrix.count(y, x) / (float) Math.max(1, matrix.support(y));
        Rectangle2D cell =
            new Rectangle2D.Double(LEFT + x * width, TOP + y * height, width, height);
        canvas.fill(cell, new Color(1 - share, 1 - 0.65f * share, 1 - 0.4f * share));
        canvas.draw(cell, Color.LIGHT_GRAY, 1);
        Color ink = share > 0.6 ? Color.WHITE : Color.BLACK;
        String count = Long.toString(matrix.count(y, x));
        canvas.text(count, TITLE, cell.getCenterX(), cell.getCenterY(), 0.5, ink);
      }
    }
    frame("Answer", "Truth");
    return canvas;
  }

  private Canvas plot(Axis x, Axis y, Map<String, List<Point>> lines, Style style) {
    legend(List.copyOf(lines.keySet()));
    for (BigDecimal tick : x.ticks()) {
      double at = across(x, tick.doubleValue());
      canvas.draw(new Line2D.Double(at, TOP, at, bottom), GRID, 1);
      canvas.text(tick.toPlainString(), TICK, at, bottom + 13, 0.5, Color.DARK_GRAY);
    }
    for (BigDecimal tick : y.ticks()) {
      double at = down(y, tick.doubleValue());
      canvas.draw(new Line2D.Double(LEFT, at, RIGHT, at), GRID, 1);
      canvas.text(tick.toPlainString(), TICK, LEFT - 7, at, 1, Color.DARK_GRAY);
    }
    if (style != Style.LINES) {
      canvas.draw(new Line2D.Double(LEFT, bottom, RIGHT, TOP), Color.GRAY, 1);
    }
    int index = 0;
    for (List<Point> points : lines.values()) {
      line(
          x,
          y,
          points,
          colour(index++),
          style == Style.WITH_DIAGONAL_AND_DOTS || points.size() == 1);
    }
    frame(x.label(), y.label());
    return canvas;
  }

  /** A point that is not a number breaks the line. */
  private void line(Axis x, Axis y, List<Point> points, Color colour, boolean dots) {
    Path2D path = new Path2D.Double();
    boolean joined = false;
    for (Point point : points) {
      double left = across(x, point.x);
      double top = down(y, point.y);
      boolean finite = Double.isFinite(left + top);
      if (finite && joined) {
        path.lineTo(left, top);
      } else if (finite) {
        path.moveTo(left, top);
      }
      if (finite && dots) {
        canvas.fill(new Ellipse2D.Double(left - 4, top - 4, 8, 8), colour);
      }
      joined = finite;
    }
    canvas.draw(path, colour, 2);
  }

  /** Fills lines at the foot of the picture, and takes their height from the plot. */
  private void legend(List<String> names) {
    List<Point> places = new ArrayList<>();
    double left = LEFT;
    int rows = 1;
    for (String name : names) {
      double width = 40 + canvas.width(name, TEXT);
      if (left > LEFT && left + width > WIDTH) {
        left = LEFT;
        rows++;
      }
      places.add(new Point(left, rows * LEGEND_LINE));
      left += width;
    }
    bottom -= rows * LEGEND_LINE + 4;
    for (int i = 0; i < names.size(); i++) {
      double x = places.get(i).x;
      double y = bottom + AXIS_HEIGHT - 8 + places.get(i).y;
      canvas.draw(new Line2D.Double(x, y, x + 18, y), colour(i), 3);
      canvas.text(names.get(i), TEXT, x + 24, y, 0, Color.BLACK);
    }
  }

  private void frame(String xLabel, String yLabel) {
    canvas.draw(new Rectangle2D.Double(LEFT, TOP, RIGHT - LEFT, bottom - TOP), Color.GRAY, 1);
    canvas.text(xLabel, TEXT, (LEFT + RIGHT) / 2.0, bottom + 34, 0.5, Color.BLACK);
    canvas.upright(yLabel, TEXT, 16, (TOP + bottom) / 2.0);
  }

  private static double across(Axis x, double value) {
    return LEFT + (RIGHT - LEFT) * x.share(value);
  }

  private double down(Axis y, double value) {
    return bottom - (bottom - TOP) * y.share(value);
  }

  private static Color colour(int index) {
    return new Color(COLOURS[index % COLOURS.length]);
  }

  private static String scored(String name, String score, double value) {
    return String.format(Locale.ROOT, "%s (%s %.2f)", name, score, value);
  }
}
