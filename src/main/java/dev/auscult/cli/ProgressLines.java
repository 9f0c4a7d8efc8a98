package dev.auscult.cli;

import java.time.Duration;
import java.util.Locale;

/**
 * How far a long command has got, on standard error: at the start, every few seconds, and at the
 * end.
 */
final class ProgressLines {
  private static final long INTERVAL_NANOS = Duration.ofSeconds(5).toNanos();

  private final String verb;
  private final String things;
  private long due = System.nanoTime();
  private long shown = -1;

  ProgressLines(String verb, String things) {
    this.verb = verb;
    this.things = things;
  }

  void show(long done, long total) {
    long now = System.nanoTime();
    if (total > 0 && done != shown && (done == total || now - due >= 0)) {
      System.err.printf(
          Locale.ROOT,
          "%s %,d of %,d %s (%d%%)%n",
          verb,
          done,
          total,
          things,
          Math.min(100, 100 * done / total));
      due = now + INTERVAL_NANOS;
      shown = done;
    }
  }
}
