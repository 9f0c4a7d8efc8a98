package dev.auscult.methods.bigru;

import dev.auscult.network.Compute;
import dev.auscult.training.Run;
import dev.auscult.training.Settings;
import dev.auscult.training.data.Corpus;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Training runs on recordings that a test has written. */
final class Runs {
  private Runs() {}

  static Run on(Path data, Path work, Map<String, String> settings) {
    return new Run(
        Corpus.read(List.of(data), work.resolve("audio"), 0),
        new Settings(settings),
        1,
        Compute.DEFAULT,
        work,
        () -> {
          throw new AssertionError("This method does not train with the installed screener.");
        });
  }
}
