package dev.auscult.training.data;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Interval;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Reads ICBHI 2017: {@code patient_index_site_mode_device} with a text file of {@code start end
 * crackles wheezes}, and, where present, the lists of the split, diagnoses and ages.
 */
final class IcbhiReader {
  private static final Pattern NAME = Pattern.compile("(?i)\\d+_[^_]+_[^_]+_(sc|mc)_[^_]+");
  private static final String COLUMNS = "start, end, crackles and wheezes";

  private IcbhiReader() {}

  static List<Example> read(DataFiles files, MarkTimes times) {
    List<Path> recordings = files.audio(NAME);
    if (recordings.isEmpty()) {
      return List.of();
    }
    IcbhiLists lists = new IcbhiLists(files, recordings);
    return recordings.stream()
        .map(audio -> example(audio, cycles(audio, files.labelsOf(audio, ".txt"), times), lists))
        .toList();
  }

  private static Example example(Path audio, List<Cycle> cycles, IcbhiLists lists) {
    String[] fields = DataFiles.stem(audio).split("_", -1);
    return new Example(
        Dataset.ICBHI,
        audio,
        new Example.Patient(
            Dataset.ICBHI.patientId(fields[0]), lists.ageYears(audio), lists.diagnosis(audio)),
        fields[4],
        lists.isTest(audio),
        Example.Marking.CYCLES,
        cycles,
        Example.soundsIn(cycles),
        lists.isReassembled(audio) ? Example.Condition.REASSEMBLED : Example.Condition.USABLE);
  }

  private static List<Cycle> cycles(Path audio, Path labels, MarkTimes times) {
    Table table = Table.ofMarks(labels).withoutIndex(4, Set.of());
    Optional<List<Integer>> named =
        table.columns(
            ".*(start|begin|onset).*", ".*(end|stop|offset).*", ".*crackl.*", ".*wheez.*");
    Row header = table.header();
    if (named.isEmpty() && !header.spaced() && header.cells().size() >= 4) {
      throw LabelText.refusal(labels, header.line(), "a header must name " + COLUMNS);
    }
    List<Cycle> cycles = new ArrayList<>();
    table.forEach(
        row -> {
          List<String> values =
              named.map(at -> at.stream().map(row::cell).toList()).orElseGet(() -> inOrder(row));
          Interval interval =
              times.interval(
                  audio,
                  labels,
                  row.line(),
                  Table.number(values.get(0)),
                  Table.number(values.get(1)));
          cycles.add(new Cycle(interval, CycleClass.of(flag(values.get(2)), flag(values.get(3)))));
        });
    if (cycles.isEmpty()) {
      throw new DataException(labels + " marks no cycles.");
    }
    cycles.sort(Comparator.comparingDouble(cycle -> cycle.interval().startSeconds()));
    return cycles;
  }

  /** A remark may follow. A fifth number means that the columns are not what they seem. */
  private static List<String> inOrder(Row row) {
    List<String> words = row.words();
    if (words.size() < 4 || (words.size() > 4 && Table.isNumber(words.get(4)))) {
      throw new IllegalArgumentException("4 fields are needed: " + COLUMNS);
    }
    return words;
  }

  private static boolean flag(String text) {
    if (text.matches("(?i)true|false|yes|no")) {
      return text.matches("(?i)true|yes");
    }
    double value = Table.number(text);
    if (value != 0 && value != 1) {
      throw new IllegalArgumentException("crackles and wheezes are 0 or 1, not '" + text + "'");
    }
    return value == 1;
  }
}
