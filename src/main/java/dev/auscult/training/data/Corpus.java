package dev.auscult.training.data;

import dev.auscult.audio.Recording;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Every labelled recording under some folders. No patient is in both its parts. */
public final class Corpus {
  private final List<Example> examples;
  private final MarkTimes times;
  private final DecodedAudio audio;

  private Corpus(List<Example> examples, MarkTimes times, DecodedAudio audio) {
    this.audio = audio;
    this.examples = examples;
    this.times = times;
  }

  /**
   * Finds each dataset by its file names, at any depth.
   *
   * @param cache a folder in which decoded audio is kept between runs
   * @param fold which third of KAUH, which has no official split, is its test part: 0, 1 or 2
   */
  public static Corpus read(List<Path> folders, Path cache, int fold) {
    if (fold < 0 || fold >= KauhReader.FOLDS) {
      throw new DataException("The fold is 0, 1 or 2, not " + fold + ".");
    }
    DataFiles files = new DataFiles(folders);
    MarkTimes times = new MarkTimes();
    List<Example> all = new ArrayList<>(LocalReader.read(files));
    all.addAll(SprSoundReader.read(files, times));
    all.addAll(IcbhiReader.read(files, times));
    all.addAll(KauhReader.read(files, fold));
    all.addAll(HfLungReader.read(files, times));
    if (all.isEmpty()) {
      throw new DataException(
          "No recordings of SPRSound, ICBHI, KAUH or HF_Lung were found under "
              + folders
              + ". They are recognised by their original file names. Your own need a labels.csv.");
    }
    // ICBHI's official split has two patients on both sides.
    Set<String> tested =
        all.stream().filter(Example::test).map(Example::patientId).collect(Collectors.toSet());
    all.removeIf(example -> !example.test() && tested.contains(example.patientId()));
    return new Corpus(List.copyOf(all), times, new DecodedAudio(cache));
  }

  public List<Example> examples() {
    return examples;
  }

  /** The part that training and validation may use. */
  public List<Example> development() {
    return examples.stream().filter(example -> !example.test()).toList();
  }

  /** The part that only reports. */
  public List<Example> test() {
    return examples.stream().filter(Example::test).toList();
  }

  /**
   * An example's sound, decoded as the server would. Digital silence keeps its place, so that the
   * marks are true to it. Safe for concurrent use.
   */
  public Recording recording(Example example) {
    Recording recording = audio.of(example.audio());
    times.check(example.audio(), recording.durationSeconds());
    return recording;
  }
}
