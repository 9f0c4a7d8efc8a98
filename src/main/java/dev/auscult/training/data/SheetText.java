package dev.auscult.training.data;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/**
 * The text of {@code labels.csv} as rows of cells. The header is the first line that names the
 * columns, and shows the separator. What stands above it is a title.
 *
 * @param rows those below the header that are not empty
 * @param spaced whether only spaces part the cells, so that none can be empty
 */
record SheetText(Row header, List<Row> rows, boolean spaced) {
  private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|', ' ');
  private static final Pattern SINGLE_CELL = Pattern.compile("\"((?:[^\"]|\"\")*)\"[,;\t]*");
  private static final Pattern RULE = Pattern.compile("[-=_:+` ]*");

  /** Empty if no line names at least three of the four columns that are needed. */
  static Optional<SheetText> parse(Path file, String text) {
    List<String> lines = text.replaceAll("[\u201c\u201d\u201e]", "\"").lines().toList();
    for (int i = 0; i < lines.size(); i++) {
      String line = lines.get(i);
      if (SheetColumn.requiredIn(List.of(line.split("[,;\t| ]", -1))) < 2) {
        continue;
      }
      // A spreadsheet that did not know the separator has saved each line as one cell.
      boolean wrapped = SINGLE_CELL.matcher(line).matches();
      String heading = wrapped ? unwrapped(line) : line;
      for (char separator : SEPARATORS) {
        if (isHeader(heading, separator)) {
          Stream<String> rest = lines.stream().skip(i).map(it -> wrapped ? unwrapped(it) : it);
          List<Row> rows = rows(file, rest.toList(), i, separator);
          return Optional.of(
              new SheetText(rows.get(0), rows.subList(1, rows.size()), separator == ' '));
        }
      }
    }
    return Optional.empty();
  }

  private static boolean isHeader(String line, char separator) {
    List<String> cells = List.of(line.strip().split(Pattern.quote("" + separator) + "+", -1));
    long named = SheetColumn.requiredIn(cells);
    if (separator == ' ') {
      // The words of a title are no columns.
      return named == 4
          && !line.matches(".*[,;\t|].*")
          && cells.stream()
              .allMatch(
                  word ->
                      Stream.of(SheetColumn.values())
                          .anyMatch(it -> !it.in(List.of(word)).isEmpty()));
    }
    return named >= 3;
  }

  private static String unwrapped(String line) {
    Matcher cell = SINGLE_CELL.matcher(line);
    return cell.matches() ? cell.group(1).replace("\"\"", "\"") : line;
  }

  private static List<Row> rows(Path file, List<String> lines, int linesAbove, char separator) {
    CSVFormat format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(separator)
            .setIgnoreEmptyLines(false)
            .setIgnoreSurroundingSpaces(separator != ' ')
            .setTrailingData(true)
            .get();
    List<Row> rows = new ArrayList<>();
    int line = linesAbove + 1;
    try (CSVParser parser = CSVParser.parse(String.join("\n", lines) + "\n", format)) {
      for (CSVRecord record : parser) {
        List<String> cells = new ArrayList<>();
        for (String cell : record) {
          if (swallowsRows(cell, separator)) {
            throw unclosedQuote(file, line);
          }
          if (separator != ' ' || !cell.isEmpty()) {
            cells.add(plain(cell));
          }
        }
        if (!RULE.matcher(String.join("", cells).replaceAll("[,;]", "")).matches()) {
          rows.add(new Row(line, cells, separator == ' '));
        }
        line = linesAbove + (int) parser.getCurrentLineNumber() + 1;
      }
    } catch (IOException | UncheckedIOException e) {
      throw unclosedQuote(file, line);
    }
    return rows;
  }

  /** A note may run over several lines, but none of them looks like a row. */
  private static boolean swallowsRows(String cell, char separator) {
    return separator != ' '
        && cell.lines()
            .skip(1)
            .map(line -> List.of(line.split(Pattern.quote("" + separator), -1)))
            .anyMatch(parts -> parts.size() >= 4 && parts.stream().anyMatch(SheetCells::isAnswer));
  }

  /** A spreadsheet marks a value that is to stay text with an apostrophe or as a formula. */
  private static String plain(String cell) {
    return cell.strip()
        .replaceFirst("^=\"(.*)\"$", "$1")
        .replaceFirst("^['\u2018](.*?)['\u2019]?$", "$1")
        .strip();
  }

  private static DataException unclosedQuote(Path file, int line) {
    return LabelText.refusal(file, line, "a quotation mark is opened here and not closed");
  }
}
