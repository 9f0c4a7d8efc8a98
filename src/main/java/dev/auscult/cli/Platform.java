package dev.auscult.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** What the bundled native libraries need of the system. */
final class Platform {
  static final String NEEDED =
      "On Linux, TensorFlow needs glibc 2.34 or later and libstdc++, as in Debian 12, Ubuntu 22.04"
          + " or RHEL 9.";

  private static final String SYMBOL_VERSION = "GLIBC_2.34\0";

  private Platform() {}

  /**
   * Whether a process runs on an older C library, or on another one such as Alpine's.
   *
   * @param maps its list of mapped files. Where there is none, as on macOS, nothing is missing.
   */
  static boolean lacksGlibc(Path maps) {
    try (Stream<String> lines = Files.lines(maps, ISO_8859_1)) {
      Optional<Path> library =
          lines
              .filter(line -> line.matches(".*/(libc[.-][^/]*|ld-musl[^/]*)"))
              .map(line -> Path.of(line.substring(line.indexOf('/'))))
              .findFirst();
      return library.isPresent()
          && !Files.readString(library.get(), ISO_8859_1).contains(SYMBOL_VERSION);
    } catch (IOException | UncheckedIOException e) {
      return false;
    }
  }
}
