package dev.auscult.training.data;

import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Reads SPRSound: {@code patient_age_sex_site_number} with a JSON file of the same name. The test
 * part is the inter-patient test set; the intra-patient one shares its patients with training.
 */
final class SprSoundReader {
  private static final Pattern NAME = Pattern.compile("\\d+_\\d+(\\.\\d+)?_\\d_[pP]\\d_\\d+");
  private static final Pattern TEST_FOLDER =
      Pattern.compile("(?!.*intra_test).*(inter_test|test\\d*_json).*");

  private SprSoundReader() {}

  static List<Example> read(DataFiles files, MarkTimes times) {
    return files.audio(NAME).stream().map(audio -> read(files, audio, times)).toList();
  }

  private static Example read(DataFiles files, Path audio, MarkTimes times) {
    Path file = files.labelsOf(audio, ".json");
    SprSoundLabels labels = new SprSoundLabels(audio, file, times);
    String[] fields = DataFiles.stem(audio).split("_", -1);
    return new Example(
        Dataset.SPRSOUND,
        audio,
        new Example.Patient(Dataset.SPRSOUND.patientId(fields[0]), Double.valueOf(fields[1]), null),
        "Yunting II",
        TEST_FOLDER.matcher(files.place(file)).matches(),
        Example.Marking.EVENTS,
        labels.marks(),
        Example.soundsIn(labels.marks()),
        labels.poorQuality() ? Example.Condition.POOR_QUALITY : Example.Condition.USABLE);
  }
}
