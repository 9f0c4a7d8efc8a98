package dev.auscult.audio;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import java.util.ArrayList;
import java.util.List;

/**
 * Finds a stream's digital silence: a tenth of a second or more in which the samples stand still at
 * or near zero. No microphone gives that. A-law has no zero, and a lossy decoder's is not exact.
 */
final class SilenceMeter {
  private static final double SHORTEST_SECONDS = 0.1;
  private static final float STILL = 0x1p-18f;
  private static final float NEAR_ZERO = 0x1p-6f;

  /** In 8 bits a pause between breaths may round to zero as well, but not for this long. */
  private static final double LONGEST_PAUSE_SECONDS = 2;

  private static final double EDGE_SECONDS = 0.05;

  /** Samples of the stream; {@code to} is the first after it. */
  record Run(long from, long to) {}

  private final int sampleRate;
  private final long shortest;
  private final List<Run> runs = new ArrayList<>();
  private float level = Float.MAX_VALUE;
  private long start;
  private long position;

  SilenceMeter(int sampleRate) {
    this.sampleRate = sampleRate;
    this.shortest = Math.round(SHORTEST_SECONDS * sampleRate);
  }

  void accept(float[] samples, int count) {
    for (int i = 0; i < count; i++) {
      if (Math.abs(samples[i] - level) > STILL) {
        if (position + i - start >= shortest) {
          end(position + i);
        }
        start = position + i;
        level = Math.abs(samples[i]) <= STILL ? 0 : samples[i];
      }
    }
    position += count;
  }

  /**
   * Ends the stream.
   *
   * @param whole the same stream as a recording
   * @param step between the levels of a stream that has fewer than 16 bits, or 0
   */
  List<Run> finish(Recording whole, double step) {
    if (position - start >= shortest) {
      end(position);
    }
    return runs.stream().filter(run -> step == 0 || !isRoundedAway(run, whole, step)).toList();
  }

  private void end(long at) {
    if (Math.abs(level) <= NEAR_ZERO) {
      runs.add(new Run(start, at));
    }
  }

  /** Whether the sound fades into a run, or out of it, as it does when it is too faint to save. */
  private boolean isRoundedAway(Run run, Recording whole, double step) {
    double from = run.from / (double) sampleRate;
    double to = run.to / (double) sampleRate;
    return to - from < LONGEST_PAUSE_SECONDS
        && (isFaint(whole.between(from - EDGE_SECONDS, from), step)
            || isFaint(whole.between(to, to + EDGE_SECONDS), step));
  }

  private static boolean isFaint(float[] edge, double step) {
    return edge.length > SAMPLE_RATE * EDGE_SECONDS / 2 && new Recording(edge).level() < step;
  }
}
