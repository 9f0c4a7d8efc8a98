package dev.auscult.training.data;

import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundLabels;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One row of a hospital's {@code labels.csv}.
 *
 * @param line where the row starts in the file
 * @param name the audio file's path from the folder of {@code labels.csv}
 * @param patient the same for every spelling of one identifier
 * @param device may be empty, as may {@code site}
 */
public record LocalRecording(
    int line,
    Path audio,
    String name,
    String patient,
    SoundLabels labels,
    String device,
    String site,
    @Nullable Double ageYears) {

  /** The band of age by which figures are broken down. */
  public String ageGroup() {
    return Example.Patient.ageGroup(ageYears);
  }

  Example example() {
    Example.Marking marking = Example.Marking.NONE;
    if (!labels.knows(Sound.CRACKLES)) {
      marking = Example.Marking.WHEEZE_ONLY;
    } else if (!labels.knows(Sound.WHEEZE)) {
      marking = Example.Marking.CRACKLES_ONLY;
    }
    return new Example(
        Dataset.LOCAL,
        audio,
        new Example.Patient(Dataset.LOCAL.patientId(patient), ageYears, null),
        device.isEmpty() ? "not stated" : device,
        false,
        marking,
        List.of(),
        Stream.of(Sound.values()).filter(labels::holds).toList(),
        Example.Condition.USABLE);
  }
}
