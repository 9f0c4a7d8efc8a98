package dev.auscult.training.data;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * One line of a label table.
 *
 * @param cells without quotes or outer spaces. An empty one keeps its place, unless it is last.
 * @param spaced whether only spaces part them, so that a cell may be one word of several
 */
record Row(int line, List<String> cells, boolean spaced) {
  private static final Pattern QUOTED = Pattern.compile("\"[^\"]*\"");

  /** Between two digits, a comma may also be a decimal mark. */
  private static final Pattern PARTING_COMMA = Pattern.compile("(?<!\\d),|,(?!\\d)");

  static Row parse(int line, String text) {
    String plain = text.replaceAll("[\u201c\u201d]", "\"");
    char separator = separator(QUOTED.matcher(plain).replaceAll("q").strip());
    List<String> cells = new ArrayList<>();
    StringBuilder cell = new StringBuilder();
    boolean quoted = false;
    for (char character : (plain + '\n').toCharArray()) {
      if (character == '"') {
        quoted = !quoted;
      } else if (character == '\n' || (character == separator && !quoted)) {
        // A spreadsheet marks a number that is to stay text with an apostrophe or as a formula.
        cells.add(cell.toString().strip().replaceAll("^['=]|'$", ""));
        cell.setLength(0);
      } else {
        cell.append(character);
      }
    }
    cells.removeIf(it -> separator == ' ' && it.isEmpty());
    while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
      cells.remove(cells.size() - 1);
    }
    // A spreadsheet that did not know the separator has saved the whole line as one cell.
    return cells.size() == 1 && cells.get(0).length() < text.length()
        ? parse(line, cells.get(0))
        : new Row(line, cells, separator == ' ');
  }

  /** A cell, which is empty past the last one. */
  String cell(int index) {
    return index < cells.size() ? cells.get(index) : "";
  }

  /** The cells that are not empty, parted further at any white space. */
  List<String> words() {
    return List.of(String.join(" ", cells).strip().split("[\\s;]+", -1));
  }

  Row withoutFirst() {
    return new Row(line, cells.subList(1, cells.size()), spaced);
  }

  private static char separator(String unquoted) {
    for (char separator : "\t;|".toCharArray()) {
      if (unquoted.indexOf(separator) >= 0) {
        return separator;
      }
    }
    boolean commas = unquoted.contains(",") && !unquoted.contains(" ");
    return commas || PARTING_COMMA.matcher(unquoted).find() ? ',' : ' ';
  }
}
