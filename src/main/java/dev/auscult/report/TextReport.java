package dev.auscult.report;

import dev.auscult.analysis.Analysis;
import dev.auscult.analysis.SummaryMethod;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.DiagnosticReport;

/** The report as plain text, 80 columns wide, with the conclusion first. */
public final class TextReport {
  static final String UNREVIEWED = "Preliminary: made by a model, not reviewed by a clinician.";

  private static final int WIDTH = 80;
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}]");

  private TextReport() {}

  /**
   * Writes a report that nobody has reviewed.
   *
   * @param title names the recording
   */
  public static String of(String title, Analysis analysis) {
    return of(title, UNREVIEWED, analysis);
  }

  static String of(String title, String standing, Analysis analysis) {
    StringBuilder text = new StringBuilder("Lung sounds: ").append(printable(title));
    text.append(String.format(Locale.ROOT, " (%.1f s)\n\n", analysis.durationSeconds()));
    wrap(text, "  ", Wording.conclusion(analysis));
    text.append('\n');
    List<Wording.Row> rows = Wording.rows(analysis);
    rows.stream().filter(Wording.Row::leading).forEach(row -> append(text, row, ""));
    if (!rows.stream().allMatch(Wording.Row::leading)) {
      text.append("\n  Other methods, which do not enter the conclusion:\n");
      rows.stream()
          .filter(row -> !row.leading())
          .forEach(row -> append(text, row, " (" + row.model() + ")"));
    }
    text.append('\n');
    wrap(text, "  ", printable(standing));
    wrap(text, "  ", "Analysed by " + Wording.models(analysis) + ".");
    wrap(text, "  ", Wording.DISCLAIMER);
    return text.toString();
  }

  static String of(
      String title,
      String standing,
      String conclusion,
      Examination examination,
      SummaryMethod rule) {
    StringBuilder text = new StringBuilder("Lung examination: " + printable(title) + "\n\n");
    wrap(text, "  ", conclusion);
    text.append('\n');
    for (ExaminationWording.Row row : ExaminationWording.rows(examination)) {
      String verdicts =
          "Wheeze %s. Crackles %s."
              .formatted(
                  row.wheeze().toLowerCase(Locale.ROOT), row.crackles().toLowerCase(Locale.ROOT));
      wrap(
          text,
          String.format(Locale.ROOT, "  %-21s ", row.site()),
          row.remark().isEmpty() ? verdicts : printable(row.remark()));
    }
    wrap(
        text,
        String.format(Locale.ROOT, "  %-21s ", "Respiratory rate"),
        ExaminationWording.rate(examination));
    text.append('\n');
    wrap(text, "  ", printable(standing));
    wrap(text, "  ", rule.display() + ".");
    wrap(text, "  ", Wording.DISCLAIMER);
    return text.toString();
  }

  /** The standing of a report that no clinician has signed. */
  static String unreviewed(DiagnosticReport report) {
    return switch (report.getStatus()) {
      case PARTIAL ->
          "Partial: the examination is under way. Made by a model, not reviewed by a clinician.";
      case CANCELLED -> "Cancelled: the order was revoked.";
      default -> UNREVIEWED;
    };
  }

  private static void append(StringBuilder text, Wording.Row row, String suffix) {
    String label = String.format(Locale.ROOT, "  %-17s ", row.question());
    wrap(text, label, row.answer() + suffix + (row.detail().isEmpty() ? "" : ". " + row.detail()));
  }

  /** Fills lines with words, hanging them under the end of the label. */
  private static void wrap(StringBuilder text, String label, String words) {
    StringBuilder line = new StringBuilder(label);
    for (String word : words.split(" ", -1)) {
      if (line.length() > label.length() && line.length() + word.length() > WIDTH) {
        text.append(line.toString().stripTrailing()).append('\n');
        line = new StringBuilder(" ".repeat(label.length()));
      }
      line.append(word).append(' ');
    }
    text.append(line.toString().stripTrailing()).append('\n');
  }

  /** A file name or a note must not be able to move the cursor of a terminal. */
  static String printable(String text) {
    return CONTROL.matcher(text).replaceAll(" ");
  }
}
