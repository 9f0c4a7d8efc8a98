package dev.auscult.training.metrics;

import java.math.BigDecimal;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;

/** The range of a chart's axis, with round numbers to mark on it. */
record Axis(String label, double low, double high) {
  private static final int MOST_TICKS = 11;

  /** An axis that holds some values, with a little room at both ends. */
  static Axis around(String label, DoubleStream values) {
    DoubleSummaryStatistics range = values.filter(Double::isFinite).summaryStatistics();
    if (range.getCount() == 0) {
      return unit(label);
    }
    double spread = range.getMax() - range.getMin();
    double room = spread > 1e-9 * Math.abs(range.getMax()) ? 0.04 * spread : 0.5;
    return new Axis(label, range.getMin() - room, range.getMax() + room);
  }

  static Axis unit(String label) {
    return new Axis(label, -0.01, 1.01);
  }

  /** How far along the axis a value lies, from 0 to 1. */
  double share(double value) {
    return (value - low) / (high - low);
  }

  /** Steps of 1, 2 or 5 times a power of ten. */
  List<BigDecimal> ticks() {
    double least = (high - low) / MOST_TICKS;
    int exponent = (int) Math.floor(Math.log10(least));
    double digits = least / Math.pow(10, exponent);
    BigDecimal step =
        BigDecimal.valueOf(digits <= 2 ? 2 : digits <= 5 ? 5 : 10, -exponent).stripTrailingZeros();
    return LongStream.rangeClosed(
            (long) Math.ceil(low / step.doubleValue()),
            (long) Math.floor(high / step.doubleValue()))
        .mapToObj(count -> step.multiply(BigDecimal.valueOf(count)))
        .toList();
  }
}
