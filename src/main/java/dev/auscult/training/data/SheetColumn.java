package dev.auscult.training.data;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The columns of {@code labels.csv}, and the headings by which each is known. */
enum SheetColumn {
  FILE(true, "filename|filepath|files|path|recording|audio|audiofile"),
  PATIENT(true, "patients?(id|no|nr|number)?|subject(id)?|mrn"),
  WHEEZE(true, "wheezes|wheezing"),
  CRACKLES(true, "crackle|crackling"),
  DEVICE(false, "devices|devicename|stethoscope"),
  SITE(false, "bodysite|chestsite"),
  AGE(false, "age(in)?(y|yrs?|years)");

  /** A hint such as "(yes/no)". Any other, such as "(1 = no)", may change what the cells mean. */
  private static final Pattern HARMLESS_HINT =
      Pattern.compile("[(\\[](yes/no|y/n|1/0|0/1|true/false|optional)[)\\]]");

  private final boolean required;
  private final String aliases;

  SheetColumn(boolean required, String aliases) {
    this.required = required;
    this.aliases = aliases;
  }

  String heading() {
    return name().toLowerCase(Locale.ROOT);
  }

  boolean required() {
    return required;
  }

  /** The positions of the cells that name this column. Its own name comes before any alias. */
  List<Integer> in(List<String> cells) {
    List<Integer> exact = matching(cells, heading());
    return exact.isEmpty() ? matching(cells, aliases) : exact;
  }

  /** How many of the columns that every sheet needs these cells name. */
  static long requiredIn(List<String> cells) {
    return Stream.of(values()).filter(it -> it.required && !it.in(cells).isEmpty()).count();
  }

  private static List<Integer> matching(List<String> cells, String pattern) {
    return IntStream.range(0, cells.size())
        .filter(i -> letters(cells.get(i)).matches(pattern))
        .boxed()
        .toList();
  }

  private static String letters(String cell) {
    String lower = cell.toLowerCase(Locale.ROOT);
    return HARMLESS_HINT.matcher(lower).replaceAll("").replaceAll("[^\\p{L}\\p{N}]", "");
  }
}
