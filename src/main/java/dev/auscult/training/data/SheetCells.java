package dev.auscult.training.data;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What the cells of {@code labels.csv} mean. One that could mean two things is refused with an
 * {@link IllegalArgumentException} that says what to write.
 */
final class SheetCells {
  /** With the words in which spreadsheets in other languages save true and false. */
  private static final Pattern YES =
      Pattern.compile(
          "yes|y|true|t|1([.,]0+)?|present|positive|pos|detected"
              + "|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|prawda|ja|oui|s[i\u00ed\u00ec]|sim");

  private static final Pattern NO =
      Pattern.compile(
          "no|n|false|f|0([.,]0+)?|absent|negative|neg|not detected"
              + "|falsch|faux|falso|onwaar|falskt|fa\u0142sz|nein|nee|nej|non|n[a\u00e3]o");

  private static final Pattern UNKNOWN =
      Pattern.compile("|\\?+|#?n/?a|n\\.a\\.|<na>|nan|null|unknown|unsure|uncertain|not stated");

  private static final Pattern AGE =
      Pattern.compile(
          "(?:>=?|\u2265)? ?(\\d{1,3}(?:[.,]\\d+)?(?:e[-+]\\d\\d)?)\\+? ?"
              + "(?:y|yo|yrs?|years?(?: old)?|(mos?|months?)|(wks?|weeks?)|(d|days?))?");

  private static final Pattern NUMBER = Pattern.compile("0*(\\d+)(?:[.,]0{1,2})?");
  private static final Pattern GROUPED =
      Pattern.compile("([1-9]\\d{0,2}(?:[ ,.'\u2019]\\d{3})+)(?:[.,]0{1,2})?");
  private static final Pattern ROUNDED = Pattern.compile("\\d([.,]\\d+e\\+?|e\\+)\\d+");
  private static final int OLDEST_YEARS = 120;

  private SheetCells() {}

  static boolean isAnswer(String cell) {
    String text = lower(cell);
    return YES.matcher(text).matches() || NO.matcher(text).matches();
  }

  static boolean isUnknown(String cell) {
    return UNKNOWN.matcher(lower(cell)).matches();
  }

  /** Null for unknown. "-", "x" and "ND" mean no to some people and not done to others. */
  static @Nullable Boolean answer(SheetColumn column, String cell) {
    if (isUnknown(cell)) {
      return null;
    } else if (!isAnswer(cell)) {
      throw new IllegalArgumentException(
          "%s is '%s'. Write yes or no, or leave the cell empty if it is not known"
              .formatted(column.heading(), cell));
    }
    return YES.matcher(lower(cell)).matches();
  }

  /** Without what a spreadsheet or a typist changes: letter case, and the format of a number. */
  static String patient(String cell) {
    String text = lower(cell);
    if (isUnknown(cell) || text.matches("[-\"]+|none|#.*[!?]|#+")) {
      throw new IllegalArgumentException(
          "the patient is %s. Every row needs one, because all figures are by patient"
              .formatted(cell.isEmpty() ? "empty" : "'" + cell + "'"));
    } else if (ROUNDED.matcher(text).matches()) {
      throw new IllegalArgumentException(
          "a spreadsheet has rounded the patient to '%s'. Format the column as text, and enter the numbers again"
              .formatted(cell));
    }
    Matcher grouped = GROUPED.matcher(text);
    Matcher number =
        NUMBER.matcher(grouped.matches() ? grouped.group(1).replaceAll("\\D", "") : text);
    return number.matches() ? number.group(1) : text;
  }

  static @Nullable Double ageYears(String cell) {
    if (isUnknown(cell) || cell.equals("-")) {
      return null;
    }
    Matcher age = AGE.matcher(lower(cell));
    if (age.matches()) {
      double years = Table.number(age.group(1)) / unitsInAYear(age);
      if (years <= OLDEST_YEARS) {
        return years;
      }
    }
    throw new IllegalArgumentException(
        "the age is '%s'. Write years from 0 to %d, or a unit, as in '6 months'"
            .formatted(cell, OLDEST_YEARS));
  }

  /** A device or a site; empty for unknown. */
  static String words(String cell) {
    return isUnknown(cell) || cell.equals("-") ? "" : cell.replaceAll("\\s+", " ");
  }

  private static double unitsInAYear(Matcher age) {
    if (age.group(2) != null) {
      return 12;
    } else if (age.group(3) != null) {
      return 365.25 / 7;
    }
    return age.group(4) == null ? 1 : 365.25;
  }

  private static String lower(String cell) {
    return cell.strip().toLowerCase(Locale.ROOT).replaceAll("\\s+", " ");
  }
}
