package dev.auscult.evidence.export;

import dev.auscult.analysis.SoundLabels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.Collection;
import java.util.Comparator;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.jspecify.annotations.Nullable;

/**
 * One row of an exported {@code labels.csv}.
 *
 * @param device as the sender wrote it, as is {@code site}; either may be empty
 * @param ageYears at most 90, which stands for 90 and over
 */
record ExportedRow(
    String file,
    String patient,
    SoundLabels labels,
    String device,
    String site,
    @Nullable Integer ageYears) {

  /** Text that starts with a letter, and that a spreadsheet converts all the same. */
  private static final Pattern VALUE =
      Pattern.compile(
          "(?i)true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/.,\\d ]+");

  /** Sorted by pseudonym, so that the order tells nothing. The mark makes Excel read UTF-8. */
  static void write(Collection<ExportedRow> rows, Path sheet) throws IOException {
    StringBuilder text = new StringBuilder("\ufeff");
    CSVFormat.RFC4180.printRecord(
        text, "file", "patient", "wheeze", "crackles", "device", "site", "age");
    for (ExportedRow row :
        rows.stream()
            .sorted(Comparator.comparing(ExportedRow::patient).thenComparing(ExportedRow::file))
            .toList()) {
      CSVFormat.RFC4180.printRecord(
          text,
          row.file,
          row.patient,
          answer(row.labels.wheeze()),
          answer(row.labels.crackles()),
          asText(row.device),
          asText(row.site),
          row.ageYears);
    }
    Files.writeString(sheet, text);
  }

  /**
   * An apostrophe goes before whatever a spreadsheet might take for a formula, a number, a date or
   * a truth value. Other separators become commas, since a spreadsheet that splits at them would
   * find the start of a new cell there.
   */
  static String asText(String words) {
    String line =
        Normalizer.normalize(words, Normalizer.Form.NFKC)
            .replaceAll("[\\p{Cc}\\p{Cf}\\p{Z}]+", " ")
            .replaceAll("[;|]", ",")
            .replaceAll("[\"\u201c\u201d\u201e]", "'")
            .strip();
    boolean plain =
        line.isEmpty()
            || (Character.isLetter(line.codePointAt(0)) && !VALUE.matcher(line).matches());
    return plain ? line : "'" + line;
  }

  private static String answer(@Nullable Boolean label) {
    if (label == null) {
      return "";
    }
    return label ? "yes" : "no";
  }
}
