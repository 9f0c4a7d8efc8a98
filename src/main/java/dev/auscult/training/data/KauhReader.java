package dev.auscult.training.data;

import dev.auscult.analysis.Sound;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads KAUH, whose labels are its file names: {@code BP12_diagnosis,sound,site,age,sex}. B, D and
 * E are one recording through three filters. It has no official split, so a third of the patients,
 * by number, is the test part; turning {@code fold} through 0, 1 and 2 cross-validates.
 */
final class KauhReader {
  static final int FOLDS = 3;

  private static final Pattern NAME =
      Pattern.compile("(?i)[BDE]P(\\d{1,6})_([^,]*),([^,]*),[^,]*, *(\\d+) *,[^,]*");

  /** These share their audio under labels that disagree. */
  private static final Set<Integer> CONFLICTING = Set.of(76, 77, 100, 101);

  private KauhReader() {}

  static List<Example> read(DataFiles files, int fold) {
    List<Example> examples = new ArrayList<>();
    for (Path audio : files.audio(NAME)) {
      Matcher name = NAME.matcher(DataFiles.stem(audio));
      if (!name.matches() || CONFLICTING.contains(Integer.valueOf(name.group(1)))) {
        continue;
      }
      String diagnosis = name.group(2).strip().toLowerCase(Locale.ROOT);
      examples.add(
          new Example(
              Dataset.KAUH,
              audio,
              new Example.Patient(
                  Dataset.KAUH.patientId(name.group(1)),
                  Double.valueOf(name.group(4)),
                  diagnosis.equals("n") ? "healthy" : diagnosis),
              "Litt3200",
              Integer.parseInt(name.group(1)) % FOLDS == fold,
              Example.Marking.NONE,
              List.of(),
              sounds(audio, name.group(3)),
              Example.Condition.USABLE));
    }
    return examples;
  }

  private static List<Sound> sounds(Path audio, String field) {
    Set<Sound> sounds = EnumSet.noneOf(Sound.class);
    for (String word : field.toLowerCase(Locale.ROOT).split("[^a-z]+", -1)) {
      switch (word) {
        case "w", "wheeze", "wheezes" -> sounds.add(Sound.WHEEZE);
        case "c", "crep", "crackle", "crackles" -> sounds.add(Sound.CRACKLES);
        case "", "n", "normal", "i", "e", "b", "bronchial" -> {}
        default ->
            throw new DataException(
                "%s: the sound '%s' in its name is none of N, I, E, W, C, Crep, B and Bronchial."
                    .formatted(audio, word));
      }
    }
    return List.copyOf(sounds);
  }
}
