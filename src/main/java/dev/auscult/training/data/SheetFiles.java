package dev.auscult.training.data;

import dev.auscult.audio.AudioForm;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The files beside and below a {@code labels.csv}, found by the names that people type. */
final class SheetFiles {
  private final Path folder;
  private final List<Path> all;
  private final Map<String, List<Path>> byPath;
  private final Map<String, List<Path>> byShortName = new HashMap<>();

  SheetFiles(Path folder) {
    this.folder = folder;
    try (Stream<Path> paths = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
      all =
          paths
              .filter(path -> Files.isRegularFile(path) && !name(path).matches("(.*/)?\\..*"))
              .sorted()
              .toList();
    } catch (IOException | UncheckedIOException e) {
      throw new DataException(folder + " cannot be read: " + e.getMessage(), e);
    }
    byPath = all.stream().collect(Collectors.groupingBy(path -> key(name(path))));
    for (Path audio : audio()) {
      String path = name(audio);
      Stream.of(
              String.valueOf(audio.getFileName()),
              DataFiles.stem(audio),
              path.substring(0, path.lastIndexOf('.')))
          .map(SheetFiles::key)
          .distinct()
          .forEach(key -> byShortName.computeIfAbsent(key, any -> new ArrayList<>()).add(audio));
    }
  }

  /** The files that are named as audio. */
  List<Path> audio() {
    return all.stream().filter(AudioForm::isNamedAsAudio).toList();
  }

  /** A file's path from the folder. */
  String name(Path file) {
    return folder.relativize(file).toString().replace(File.separatorChar, '/');
  }

  /**
   * The one file that a cell names: by its path in any letter case, or without its folder or its
   * extension. A full path may be from the machine on which the sheet was made.
   */
  Path find(String cell) {
    String typed = cell.replace('\\', '/').replaceFirst("^(\\./)+", "");
    List<Path> found =
        byPath.getOrDefault(key(typed), byShortName.getOrDefault(key(typed), List.of()));
    if (typed.matches("([A-Za-z]:)?/.*")) {
      for (int at = typed.indexOf('/');
          at >= 0 && found.isEmpty();
          at = typed.indexOf('/', at + 1)) {
        found = byPath.getOrDefault(key(typed.substring(at + 1)), List.of());
      }
    }
    List<Path> exact = found.stream().filter(path -> name(path).equals(typed)).toList();
    if (exact.size() == 1 || found.size() == 1) {
      return (exact.isEmpty() ? found : exact).get(0);
    } else if (found.isEmpty()) {
      throw new IllegalArgumentException(
          cell.isEmpty()
              ? "it names no file"
              : "there is no file '%s' in this folder".formatted(cell));
    }
    throw new IllegalArgumentException(
        "'%s' could be %s or %s. Write the whole path"
            .formatted(cell, name(found.get(0)), name(found.get(1))));
  }

  boolean has(String cell) {
    return byPath.containsKey(key(cell)) || byShortName.containsKey(key(cell));
  }

  private static String key(String name) {
    return Normalizer.normalize(name, Normalizer.Form.NFKC).toLowerCase(Locale.ROOT);
  }
}
