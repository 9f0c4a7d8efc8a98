package dev.auscult.training.data;

import dev.auscult.analysis.Interval;
import dev.auscult.audio.AudioDecoder;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/** Checks that marks lie inside their recordings, which they do not in the wrong unit. */
final class MarkTimes {
  /** Annotators round, and codecs trim. */
  private static final double TOLERANCE_SECONDS = 0.5;

  private record Mark(Path labels, int line, double endSeconds) {}

  private final Map<Path, Mark> lastByAudio = new HashMap<>();

  /**
   * The time of a mark, which is remembered until its recording is decoded.
   *
   * @throws IllegalArgumentException when no recording could hold it
   */
  Interval interval(Path audio, Path labels, int line, double startSeconds, double endSeconds) {
    if (startSeconds < 0 || endSeconds < startSeconds) {
      throw new IllegalArgumentException(
          "a mark cannot run from " + startSeconds + " s to " + endSeconds + " s");
    }
    if (endSeconds > AudioDecoder.MAX_SECONDS + TOLERANCE_SECONDS) {
      throw new IllegalArgumentException(pastTheEnd(endSeconds, "any recording"));
    }
    lastByAudio.merge(
        audio, new Mark(labels, line, endSeconds), (a, b) -> b.endSeconds > a.endSeconds ? b : a);
    return new Interval(startSeconds, endSeconds);
  }

  void check(Path audio, double durationSeconds) {
    Mark last = lastByAudio.get(audio);
    if (last != null && last.endSeconds > durationSeconds + TOLERANCE_SECONDS) {
      String recording = String.format(Locale.ROOT, "its %.1f s recording", durationSeconds);
      throw LabelText.refusal(last.labels, last.line, pastTheEnd(last.endSeconds, recording));
    }
  }

  private static String pastTheEnd(double seconds, String recording) {
    return "a mark at %s s lies past the end of %s. Check the unit, such as seconds or milliseconds"
        .formatted(seconds, recording);
  }
}
