package dev.auscult.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.io.file.PathUtils;

/** Keeps a command from writing over a model or a dataset, or mixing a new one into it. */
final class OutputFolders {
  private OutputFolders() {}

  static void requireEmpty(Path folder) throws IOException {
    if (Files.exists(folder)
        && !(Files.isDirectory(folder) && PathUtils.isEmptyDirectory(folder))) {
      throw new IllegalArgumentException(
          folder + " already exists and is not an empty folder. Name a new one with --out.");
    }
  }
}
