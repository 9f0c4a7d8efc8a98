package dev.auscult.training.data;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * A label file of rows and columns, as people, scripts and spreadsheets save one: with any
 * separator, and perhaps with a title, a header, comments and a column that numbers the rows.
 */
final class Table {
  private static final Pattern COMMENT = Pattern.compile("(?i)\\s*(#|//|sep=.$).*");

  /** A word that a header's own numbering, such as {@code V1} or {@code Unnamed: 0}, is not. */
  private static final Pattern VALUE = Pattern.compile("(?=.{3})\\D{0,2}\\d.*");

  private final Path file;
  private List<Row> rows = new ArrayList<>();
  private Row header = new Row(1, List.of(), false);

  private Table(Path file, Predicate<Row> isHeading) {
    this.file = file;
    List<String> lines = DataFiles.text(file).lines().toList();
    for (int i = 0; i < lines.size(); i++) {
      Row row = Row.parse(i + 1, lines.get(i));
      if (row.cells().isEmpty() || row.cells().equals(header.cells())) {
        continue;
      }
      boolean comment = COMMENT.matcher(lines.get(i)).matches();
      if (rows.isEmpty() && (comment || isHeading.test(row))) {
        header = comment ? Row.parse(i + 1, lines.get(i).replaceFirst("^\\s*# *(?=\\w)", "")) : row;
      } else if (!comment) {
        rows.add(row);
      }
    }
  }

  /** A table of timed marks, in which any line with a digit is one. */
  static Table ofMarks(Path file) {
    return new Table(file, row -> row.cells().stream().noneMatch(cell -> cell.matches(".*\\d.*")));
  }

  /** A list of patients or recordings, which may not be left with nothing but headings. */
  static Table ofList(Path file) {
    Table table = new Table(file, Table::headsList);
    if (table.rows.isEmpty() && table.header.words().stream().anyMatch(Table::isValue)) {
      throw LabelText.refusal(file, table.header.line(), "it names no patient or recording");
    }
    return table;
  }

  /**
   * Drops a first column that only numbers the rows, if each row still has so many cells.
   *
   * @param patients their numbers, which may happen to count up as well
   */
  Table withoutIndex(int leastCells, Set<String> patients) {
    boolean unnamed = !header.cells().isEmpty() && header.cell(0).matches("(?i)|#|index|unnamed.*");
    boolean counts =
        IntStream.of(0, 1)
            .anyMatch(
                first ->
                    IntStream.range(0, rows.size())
                        .allMatch(i -> rows.get(i).cell(0).equals(Integer.toString(first + i))));
    if (!rows.isEmpty()
        && (unnamed || (counts && !patients.contains(rows.get(0).cell(0))))
        && rows.stream().allMatch(row -> row.cells().size() > leastCells)) {
      // R gives this column no place in the header.
      if (header.cells().size() >= rows.get(0).cells().size()) {
        header = header.withoutFirst();
      }
      rows = rows.stream().map(Row::withoutFirst).toList();
    }
    return this;
  }

  /** The indices of the columns that the header names so, if it names each of them just once. */
  Optional<List<Integer>> columns(String... patterns) {
    List<Integer> columns = new ArrayList<>();
    for (String pattern : patterns) {
      int[] named =
          IntStream.range(0, header.cells().size())
              .filter(index -> header.cell(index).toLowerCase(Locale.ROOT).matches(pattern))
              .toArray();
      if (named.length != 1 || columns.contains(named[0])) {
        return Optional.empty();
      }
      columns.add(named[0]);
    }
    // The words of a title are no columns.
    boolean fits = rows.stream().allMatch(row -> row.cells().size() == header.cells().size());
    return header.spaced() && !fits ? Optional.empty() : Optional.of(columns);
  }

  /** The last line above the rows, which has no cells if there is none. */
  Row header() {
    return header;
  }

  /** Hands over each row. One that is refused with an IllegalArgumentException is reported. */
  void forEach(Consumer<Row> reader) {
    for (Row row : rows) {
      try {
        reader.accept(row);
      } catch (IllegalArgumentException e) {
        throw LabelText.refusal(file, row.line(), String.valueOf(e.getMessage()));
      }
    }
  }

  static boolean isNumber(String text) {
    return text.strip().matches("[-+]?(\\d+[.,]?\\d*|[.,]\\d+)([eE][-+]?\\d{1,2})?");
  }

  static double number(String text) {
    if (!isNumber(text)) {
      throw new IllegalArgumentException("'" + text + "' is not a number");
    }
    return Double.parseDouble(text.replace(',', '.'));
  }

  private static boolean headsList(Row row) {
    List<String> cells = row.cells();
    if (row.spaced() && cells.size() > 2) {
      // A title may hold a year, but neither starts nor ends as a row does.
      String last = cells.get(cells.size() - 1);
      return cells.get(0).matches("\\D+") && !last.matches("\\d{1,3}(\\.0+)?|\\d+_.*");
    }
    boolean numberAndWord =
        cells.stream().anyMatch(Table::isNumber)
            && cells.stream().anyMatch(cell -> cell.matches("\\D+"));
    return !numberAndWord
        && cells.stream().noneMatch(cell -> isValue(cell) || cell.matches(".*\\d_\\d.*"));
  }

  private static boolean isValue(String word) {
    return VALUE.matcher(word).matches();
  }
}
