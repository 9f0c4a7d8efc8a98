package dev.auscult.training.data;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads HF_Lung_V1: {@code steth_yyyymmdd_…} or {@code trunc_yyyy-mm-dd-…}, each with a {@code
 * _label.txt} of lines such as {@code Wheeze 00:00:02.500 00:00:03.500}, in folders named train and
 * test. It names no patients; as its authors advise, the recordings of one date count as one.
 */
final class HfLungReader {
  private static final Pattern NAME =
      Pattern.compile("(?i)(steth|trunc)_(\\d{4}-?\\d{2}-?\\d{2})[-_].*");
  private static final Pattern TEST_FOLDER = Pattern.compile("(.*[/\\\\])?test[/\\\\][^/\\\\]*");

  private HfLungReader() {}

  static List<Example> read(DataFiles files, MarkTimes times) {
    List<Example> examples = new ArrayList<>();
    for (Path audio : files.audio(NAME)) {
      Matcher name = NAME.matcher(DataFiles.stem(audio));
      if (name.matches()) {
        List<Cycle> marks = marks(audio, files.labelsOf(audio, "_label.txt"), times);
        examples.add(
            new Example(
                Dataset.HF_LUNG,
                audio,
                new Example.Patient(
                    Dataset.HF_LUNG.patientId(name.group(2).replace("-", "")), null, null),
                name.group(1).equalsIgnoreCase("steth") ? "Litt3200" : "HF_Type-1",
                TEST_FOLDER.matcher(files.place(audio)).matches(),
                Example.Marking.EVENTS,
                marks,
                Example.soundsIn(marks),
                Example.Condition.USABLE));
      }
    }
    return examples;
  }

  /** Phases and sounds are marked apart, so a phase is normal unless a sound lies in it. */
  private static List<Cycle> marks(Path audio, Path labels, MarkTimes times) {
    List<Cycle> all = new ArrayList<>();
    Table.ofMarks(labels)
        .withoutIndex(3, Set.of())
        .forEach(
            row -> {
              List<String> words = row.words();
              if (words.size() < 3 || (words.size() > 3 && Table.isNumber(words.get(3)))) {
                throw new IllegalArgumentException("3 fields are needed: label, start and end");
              }
              CycleClass label = label(words.get(0));
              double start = seconds(words.get(1));
              double end = seconds(words.get(2));
              all.add(new Cycle(times.interval(audio, labels, row.line(), start, end), label));
            });
    return all.stream()
        .filter(mark -> mark.label() != CycleClass.NORMAL || !holdsASound(mark, all))
        .sorted(Comparator.comparingDouble(mark -> mark.interval().startSeconds()))
        .toList();
  }

  private static boolean holdsASound(Cycle phase, List<Cycle> marks) {
    return marks.stream()
        .filter(mark -> mark.label() != CycleClass.NORMAL)
        .anyMatch(mark -> mark.interval().overlapSeconds(phase.interval()) > 0);
  }

  private static CycleClass label(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "i", "e" -> CycleClass.NORMAL;
      case "d" -> CycleClass.CRACKLE;
      case "wheeze", "stridor", "rhonchi" -> CycleClass.WHEEZE;
      default ->
          throw new IllegalArgumentException(
              "'" + text + "' is none of I, E, D, Wheeze, Stridor and Rhonchi");
    };
  }

  /** Reads {@code hh:mm:ss.fff}, or plain seconds. */
  private static double seconds(String time) {
    double seconds = 0;
    for (String field : time.split(":", -1)) {
      seconds = 60 * seconds + Table.number(field);
    }
    return seconds;
  }
}
