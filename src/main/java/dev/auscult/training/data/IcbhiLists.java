package dev.auscult.training.data;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** ICBHI's lists of the split, the diagnoses and the ages. Each may be absent. */
final class IcbhiLists {
  private static final String REASSEMBLED_LIST = "icbhi-reassembled.txt";

  /** A recording's name less its device, because the official split names one device wrongly. */
  private static final Pattern RECORDING =
      Pattern.compile("(?i)(?:.*[/\\\\])?(\\d+_[^_]+_[^_]+_[sm]c)_[^_]+");

  private static final String PATIENT_COLUMN = ".*(patient|subject|participant).*|p?id";
  private static final String MISSING = "(?i)|#?n/?a|nan|null|unknown|-|\\?";
  private static final Set<String> DIAGNOSES =
      Set.of(
          "asthma",
          "bronchiectasis",
          "bronchiolitis",
          "copd",
          "healthy",
          "lrti",
          "pneumonia",
          "urti");

  private final Set<String> patients = new HashSet<>();

  /** By recording, or by patient. */
  private final Map<String, String> split = new HashMap<>();

  private final Map<String, String> diagnoses = new HashMap<>();
  private final Map<String, Double> ages = new HashMap<>();
  private final Set<String> reassembled = new HashSet<>();

  IcbhiLists(DataFiles files, List<Path> recordings) {
    recordings.forEach(audio -> patients.add(patientOf(audio)));
    files.list("train_test", "train.test").ifPresent(list -> readSplit(list, recordings));
    files.list("diagnosis", "diagnos[ie]s").ifPresent(this::readDiagnoses);
    files.list("demographic_info.*", "demographic").ifPresent(this::readAges);
    // A copy that was rebuilt from cycles lists those recordings in, or beside, its folder.
    files
        .named(REASSEMBLED_LIST)
        .or(() -> DataFiles.besideFolderOf(recordings.get(0), REASSEMBLED_LIST))
        .ifPresent(list -> Table.ofList(list).forEach(this::readReassembled));
  }

  boolean isTest(Path audio) {
    return "test".equals(part(audio));
  }

  boolean isReassembled(Path audio) {
    return reassembled.contains(key(audio));
  }

  @Nullable String diagnosis(Path audio) {
    return diagnoses.get(patientOf(audio));
  }

  @Nullable Double ageYears(Path audio) {
    return ages.get(patientOf(audio));
  }

  private @Nullable String part(Path audio) {
    return split.containsKey(key(audio)) ? split.get(key(audio)) : split.get(patientOf(audio));
  }

  private void readSplit(Path list, List<Path> recordings) {
    Table.ofList(list).withoutIndex(2, patients).forEach(this::readPart);
    List<Path> unlisted = recordings.stream().filter(audio -> part(audio) == null).toList();
    // A list may name the test part alone.
    if (!unlisted.isEmpty() && (split.isEmpty() || split.containsValue("train"))) {
      System.err.printf(
          "%s leaves out %s recordings, such as %s. They are used for development.%n",
          list, unlisted.size(), DataFiles.stem(unlisted.get(0)));
    }
  }

  private void readPart(Row row) {
    List<String> parts =
        row.words().stream().flatMap(word -> partNamed(word).stream()).distinct().toList();
    if (parts.size() != 1) {
      throw new IllegalArgumentException(
          "'" + String.join(" ", row.words()) + "' must say either train or test");
    }
    List<String> numbers = row.words().stream().filter(Table::isNumber).toList();
    Optional<String> recording = recordingIn(row);
    if (recording.isEmpty() && (numbers.size() != 1 || row.words().size() > 2)) {
      throw namesNoRecording();
    }
    put(split, recording.orElseGet(() -> patient(numbers.get(0))), parts.get(0));
  }

  private static Optional<String> partNamed(String word) {
    return switch (word.toLowerCase(Locale.ROOT)) {
      case "test", "testing" -> Optional.of("test");
      case "train", "training", "val", "valid", "validation", "dev", "development" ->
          Optional.of("train");
      default -> Optional.empty();
    };
  }

  private void readReassembled(Row row) {
    reassembled.add(recordingIn(row).orElseThrow(IcbhiLists::namesNoRecording));
  }

  private void readDiagnoses(Path list) {
    Table table = Table.ofList(list).withoutIndex(2, patients);
    Optional<List<Integer>> named = table.columns(PATIENT_COLUMN, ".*(diagnos|disease).*");
    table.forEach(
        row -> {
          List<String> pair =
              named
                  .map(at -> List.of(row.cell(at.get(0)), row.cell(at.get(1))))
                  .orElseGet(() -> patientAndDiagnosis(row));
          if (!pair.get(1).matches(MISSING)) {
            put(
                diagnoses,
                patient(pair.get(0)),
                pair.get(1).toLowerCase(Locale.ROOT).replaceAll("\\s+", " "));
          }
        });
  }

  /** Without a header, the number is the patient and the text is the diagnosis. */
  private List<String> patientAndDiagnosis(Row row) {
    List<String> numbers = new ArrayList<>();
    List<String> texts = new ArrayList<>();
    row.cells().stream()
        .filter(cell -> !cell.isEmpty())
        .forEach(cell -> (Table.isNumber(cell) ? numbers : texts).add(cell));
    boolean known = !texts.isEmpty() && DIAGNOSES.contains(texts.get(0).toLowerCase(Locale.ROOT));
    if (numbers.size() == 1 && (texts.size() == 1 || (row.spaced() && !texts.isEmpty()))) {
      return List.of(numbers.get(0), String.join(" ", texts));
    } else if (known
        && !numbers.isEmpty()
        && row.cells().subList(0, 2).equals(List.of(numbers.get(0), texts.get(0)))
        && numbers.stream().skip(1).noneMatch(patients::contains)) {
      return row.cells().subList(0, 2);
    }
    throw new IllegalArgumentException(
        "a patient's number and a diagnosis are needed, or a header that names those two columns");
  }

  private void readAges(Path list) {
    Table table = Table.ofList(list).withoutIndex(2, patients);
    List<Integer> at = table.columns(PATIENT_COLUMN, "age([^a-z].*)?").orElse(List.of(0, 1));
    table.forEach(
        row -> {
          String patient = patient(row.cell(at.get(0)));
          String age = row.cell(at.get(1));
          if (age.matches(MISSING)) {
            return;
          }
          double years = Table.number(age);
          if (years < 0
              || years > 125
              || (patients.contains(age) && !patients.contains(patient) && years > 100)) {
            throw new IllegalArgumentException(
                "'" + age + "' is no age in years: the columns are the patient, then the age");
          }
          put(ages, patient, years);
        });
  }

  private static <T> void put(Map<String, T> list, String key, T value) {
    T before = list.put(key, value);
    if (before != null && !before.equals(value)) {
      throw new IllegalArgumentException(key + " is listed as " + before + " and as " + value);
    }
  }

  /** A patient's number, which a spreadsheet may have saved as {@code 901.0} or {@code 0901}. */
  private static String patient(String cell) {
    if (!cell.matches("\\d+([.,]0+)?")) {
      throw new IllegalArgumentException("'" + cell + "' is not a patient's number");
    }
    return cell.replaceAll("^0+(?=\\d)|[.,]0+$", "");
  }

  private static String patientOf(Path audio) {
    return patient(DataFiles.stem(audio).split("_", -1)[0]);
  }

  private static Optional<String> recordingIn(Row row) {
    return row.words().stream().flatMap(word -> key(word).stream()).findFirst();
  }

  private static String key(Path audio) {
    return key(DataFiles.stem(audio)).orElseThrow();
  }

  private static Optional<String> key(String name) {
    Matcher recording = RECORDING.matcher(name);
    return recording.matches()
        ? Optional.of(recording.group(1).toLowerCase(Locale.ROOT))
        : Optional.empty();
  }

  private static IllegalArgumentException namesNoRecording() {
    return new IllegalArgumentException("it names no recording, such as 101_1b1_Al_sc_Meditron");
  }
}
