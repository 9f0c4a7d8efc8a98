package dev.auscult.evidence.local;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Strings;
import com.google.common.collect.Streams;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.report.Wording;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the two commands' tables and JSON share. */
final class Printing {
  private Printing() {}

  /** A figure that could not be measured has null for its value and bounds. */
  static void put(ObjectNode parent, String name, Figure figure) {
    ObjectNode node = parent.putObject(name);
    node.put("value", rounded(figure.value()));
    node.put("low", rounded(figure.low()));
    node.put("high", rounded(figure.high()));
    node.put("recordings", figure.recordings()).put("patients", figure.patients());
  }

  static @Nullable Double rounded(double value) {
    return Double.isFinite(value) ? Math.round(value * 1e6) / 1e6 : null;
  }

  /** Aligned columns under a header, which are also a Markdown table. */
  static String table(List<List<String>> rows) {
    List<Integer> widths =
        IntStream.range(0, rows.get(0).size())
            .mapToObj(i -> rows.stream().mapToInt(row -> row.get(i).length()).max().orElse(0))
            .toList();
    List<List<String>> lines = new ArrayList<>(rows);
    lines.add(1, widths.stream().map("-"::repeat).toList());
    return lines.stream()
        .map(
            row ->
                Streams.zip(
                        row.stream(),
                        widths.stream(),
                        (cell, width) -> Strings.padEnd(cell, width, ' '))
                    .collect(Collectors.joining(" | ", "| ", " |\n")))
        .collect(Collectors.joining());
  }

  /** Each note as a paragraph, and then the notice of research use. */
  static String closing(List<String> notes) {
    return Stream.concat(notes.stream().map(note -> "Note: " + note), Stream.of(Wording.DISCLAIMER))
        .collect(Collectors.joining("\n", "\n", "\n"));
  }
}
