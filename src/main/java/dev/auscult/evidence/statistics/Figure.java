package dev.auscult.evidence.statistics;

import java.util.Locale;

/**
 * A figure, its 95 % interval, and what it rests on.
 *
 * @param value NaN when there was nothing to measure it on
 */
public record Figure(double value, double low, double high, int recordings, int patients) {
  public static final Figure NONE = new Figure(Double.NaN, Double.NaN, Double.NaN, 0, 0);

  public boolean known() {
    return !Double.isNaN(value);
  }

  /** The same, with its interval cut off at 0 and 1. */
  public Figure withinUnit() {
    return new Figure(value, Math.max(0, low), Math.min(1, high), recordings, patients);
  }

  /** Such as "72 %". */
  public String percent() {
    return known() ? Math.round(100 * value) + "\u00a0%" : "none";
  }

  /** Such as "55 to 85". */
  public String percentInterval() {
    return known() ? Math.round(100 * low) + " to " + Math.round(100 * high) : "";
  }

  /** Such as "0.72". */
  public String decimal() {
    return known() ? String.format(Locale.ROOT, "%.2f", value) : "none";
  }

  /** Such as "0.55 to 0.85". */
  public String decimalInterval() {
    return known() ? String.format(Locale.ROOT, "%.2f to %.2f", low, high) : "";
  }

  /** Such as "0.72 (0.55 to 0.85)". */
  @Override
  public String toString() {
    return known() ? decimal() + " (" + decimalInterval() + ")" : "none";
  }

  /** A difference of shares in percentage points, such as "+4 points". */
  public String points() {
    String number = signed("%+.0f", 100 * value);
    return known() ? number + (number.matches("\\D1") ? " point" : " points") : "none";
  }

  /** Such as "-2 to +9". */
  public String pointsInterval() {
    return known() ? signed("%+.0f", 100 * low) + " to " + signed("%+.0f", 100 * high) : "";
  }

  /** A difference such as "+0.04". */
  public String signedDecimal() {
    return known() ? signed("%+.2f", value) : "none";
  }

  /** Such as "-0.02 to +0.09". */
  public String signedInterval() {
    return known() ? signed("%+.2f", low) + " to " + signed("%+.2f", high) : "";
  }

  private static String signed(String format, double number) {
    return String.format(Locale.ROOT, format, number)
        .replaceFirst("^[-+](?=[0.]+$)", "")
        .replace('-', '\u2212');
  }
}
