package dev.auscult.training.data;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One labelled recording.
 *
 * @param test whether it belongs to the dataset's test part, which only reports
 * @param marks timed labels in order of time; {@code marking} says what they can be trusted for
 * @param sounds what is heard anywhere in the recording
 */
public record Example(
    Dataset dataset,
    Path audio,
    Patient patient,
    String device,
    boolean test,
    Marking marking,
    List<Cycle> marks,
    List<Sound> sounds,
    Condition condition) {

  /**
   * Whose chest it is.
   *
   * @param id unique across datasets
   * @param diagnosis in lower case, such as {@code copd}, {@code urti} or {@code healthy}
   */
  public record Patient(String id, @Nullable Double ageYears, @Nullable String diagnosis) {
    /** The band of age by which figures are broken down. */
    public static String ageGroup(@Nullable Double years) {
      if (years == null) {
        return "Age unknown";
      } else if (years < 18) {
        return years < 3 ? "Age 0 to 2" : "Age 3 to 17";
      }
      return years < 65 ? "Age 18 to 64" : "Age 65 and over";
    }
  }

  /** What the timed labels are. */
  public enum Marking {
    /** Every breath cycle, with what is heard somewhere in it. */
    CYCLES,
    /** Some breaths and the sounds themselves. An unmarked stretch is not proof of silence. */
    EVENTS,
    /** None: one label covers the whole recording. */
    NONE,
    /** None, and the one label says nothing about crackles. */
    WHEEZE_ONLY,
    /** None, and the one label says nothing about wheeze. */
    CRACKLES_ONLY;

    public boolean timed() {
      return this == CYCLES || this == EVENTS;
    }
  }

  /** Whether the audio is fit for every measurement. */
  public enum Condition {
    USABLE,
    /** The dataset's authors could not judge it, so its other labels mean nothing. */
    POOR_QUALITY,
    /** Rebuilt from its cycles: no use for measuring cycle finding, rate or signal quality. */
    REASSEMBLED
  }

  /** The file's name without its extension. */
  public String name() {
    return DataFiles.stem(audio);
  }

  public String patientId() {
    return patient.id();
  }

  public boolean holds(Sound sound) {
    return sounds.contains(sound);
  }

  /** Whether its labels of sounds can be used. */
  public boolean labelled() {
    return condition != Condition.POOR_QUALITY;
  }

  /** Whether its label says, one way or the other, if it holds this sound. */
  public boolean knows(Sound sound) {
    Marking onlyTheOther =
        switch (sound) {
          case WHEEZE -> Marking.CRACKLES_ONLY;
          case CRACKLES -> Marking.WHEEZE_ONLY;
        };
    return labelled() && marking != onlyTheOther;
  }

  /** Whether it is known to hold neither sound. */
  public boolean clear() {
    return sounds.isEmpty() && knows(Sound.WHEEZE) && knows(Sound.CRACKLES);
  }

  /** The marked stretches that hold a sound. */
  public List<Interval> events(Sound sound) {
    return marks.stream().filter(mark -> mark.label().holds(sound)).map(Cycle::interval).toList();
  }

  /** The same recording with other timed labels. */
  public Example withMarks(Marking otherMarking, List<Cycle> otherMarks) {
    return new Example(
        dataset, audio, patient, device, test, otherMarking, otherMarks, sounds, condition);
  }

  /** The sounds that any of these marks holds. */
  static List<Sound> soundsIn(List<Cycle> marks) {
    return List.of(Sound.values()).stream()
        .filter(sound -> marks.stream().anyMatch(mark -> mark.label().holds(sound)))
        .toList();
  }
}
