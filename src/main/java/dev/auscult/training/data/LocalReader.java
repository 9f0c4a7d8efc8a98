package dev.auscult.training.data;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Reads every {@code labels.csv} under the data folders. All of it is for development: a hospital
 * keeps the patients who judge a model in a folder of their own, for {@code validate}.
 */
final class LocalReader {
  private LocalReader() {}

  /** Call it before the other readers, since a sheet overrules the labels in a file's name. */
  static List<Example> read(DataFiles files) {
    List<Example> examples = new ArrayList<>();
    for (Path file : files.everyNamed(LabelSheet.NAME)) {
      if (!LabelSheet.hasHeader(file)) {
        System.err.printf(
            "%s is not read: no row names the columns file, patient, wheeze and crackles.%n", file);
        continue;
      }
      LabelSheet sheet = LabelSheet.read(file);
      sheet.notes().forEach(note -> System.err.println(file + ": " + note));
      for (LocalRecording recording : sheet.recordings()) {
        files.claim(recording.audio());
        examples.add(recording.example());
      }
    }
    return examples;
  }
}
