package dev.auscult.training.data;

import dev.auscult.audio.AudioForm;
import dev.auscult.audio.Recording;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The real interference under some folders. A collection is a folder that is named {@code
 * interference} or holds a {@code sources.tsv}, with one subfolder for each kind of sound.
 */
public final class InterferenceCorpus {
  private static final String SOURCES = "sources.tsv";
  private static final String NO_KIND = "other";

  private final List<Path> folders;
  private final DecodedAudio audio;

  /**
   * Reads nothing until it is asked.
   *
   * @param cache a folder in which decoded audio is kept between runs
   */
  public InterferenceCorpus(List<Path> folders, Path cache) {
    this.folders = List.copyOf(folders);
    this.audio = new DecodedAudio(cache);
  }

  /** Searches the folders, at any depth. A file that no table lists is a group of its own. */
  public List<InterferenceClip> clips() {
    Map<Path, InterferenceClip> clips = new TreeMap<>();
    for (Path folder : folders) {
      // A collection inside another comes later, and so decides about its own files.
      for (Path root : walk(folder, InterferenceCorpus::isCollection)) {
        read(root).forEach(clip -> clips.put(clip.audio(), clip));
      }
    }
    return clips.values().stream()
        .sorted(Comparator.comparing(InterferenceClip::kind).thenComparing(InterferenceClip::group))
        .toList();
  }

  /** A clip's sound, decoded as the server would. Safe for concurrent use. */
  public Recording recording(InterferenceClip clip) {
    return audio.of(clip.audio());
  }

  private static boolean isCollection(Path folder) {
    return Files.isDirectory(folder)
        && (String.valueOf(folder.getFileName()).equalsIgnoreCase("interference")
            || Files.isRegularFile(folder.resolve(SOURCES)));
  }

  private static List<InterferenceClip> read(Path root) {
    Map<String, InterferenceClip> clips = new TreeMap<>();
    for (Path file :
        walk(root, path -> Files.isRegularFile(path) && AudioForm.isNamedAsAudio(path))) {
      String name = key(root.relativize(file).toString());
      if (!name.startsWith(".") && !name.contains("/.")) {
        String kind = name.contains("/") ? name.substring(0, name.indexOf('/')) : NO_KIND;
        clips.put(name, new InterferenceClip(file, kind, name, "", ""));
      }
    }
    if (Files.isRegularFile(root.resolve(SOURCES))) {
      describe(clips, root.resolve(SOURCES));
    }
    return List.copyOf(clips.values());
  }

  /** Gives each clip that a table lists its group, source and licence. */
  private static void describe(Map<String, InterferenceClip> clips, Path table) {
    List<String> lines = DataFiles.text(table).lines().toList();
    List<String> header =
        fields(
            lines.isEmpty()
                ? ""
                : lines.get(0).toLowerCase(Locale.ROOT).replace("license", "licence"));
    if (!header.containsAll(List.of("file", "group"))) {
      throw new DataException(
          table + ", line 1: the columns file and group are needed, separated by tabs.");
    }
    for (int i = 1; i < lines.size(); i++) {
      if (lines.get(i).isBlank()) {
        continue;
      }
      List<String> row = fields(lines.get(i));
      UnaryOperator<String> field =
          column -> {
            int at = header.indexOf(column);
            return at < 0 || at >= row.size() ? "" : row.get(at);
          };
      String name = key(field.apply("file"));
      InterferenceClip clip = clips.get(name);
      if (clip == null) {
        throw new DataException(
            "%s, line %s: there is no audio file '%s'."
                .formatted(table, i + 1, field.apply("file")));
      } else if (field.apply("group").isEmpty()) {
        throw new DataException("%s, line %s: the group is empty.".formatted(table, i + 1));
      }
      clips.put(
          name,
          new InterferenceClip(
              clip.audio(),
              clip.kind(),
              field.apply("group"),
              field.apply("source"),
              field.apply("licence")));
    }
  }

  private static List<String> fields(String line) {
    return Stream.of(line.split("\t", -1))
        .map(field -> field.strip().replaceAll("^\"(.*)\"$", "$1"))
        .toList();
  }

  /** A relative path in one spelling, whichever system wrote it. */
  private static String key(String path) {
    return Normalizer.normalize(path, Normalizer.Form.NFC)
        .replace('\\', '/')
        .replaceFirst("^\\./", "")
        .toLowerCase(Locale.ROOT);
  }

  private static List<Path> walk(Path folder, Predicate<Path> wanted) {
    try (Stream<Path> paths =
        Files.walk(folder.toAbsolutePath().normalize(), FileVisitOption.FOLLOW_LINKS)) {
      return paths.filter(wanted).sorted().toList();
    } catch (IOException | UncheckedIOException e) {
      throw new DataException(folder + " cannot be read: " + e.getMessage(), e);
    }
  }
}
