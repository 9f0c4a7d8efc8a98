package dev.auscult.methods.auscultnet;

import dev.auscult.analysis.Interval;
import dev.auscult.audio.Recording;
import java.util.Arrays;

/**
 * What the network says about each 64 ms of a recording.
 *
 * @param logits {@code [head][frame]}
 */
public record FrameScores(float[][] logits) {
  public static final double FRAME_SECONDS =
      FrontEnd.HOP * Windows.TIME_POOL / (double) Recording.SAMPLE_RATE;

  private static final int LEAST_PEAK_FRAMES = 10;
  private static final int STRETCH_FRAMES = 320;
  private static final int CYCLE_PEAK_FRAMES = 4;

  public static double sigmoid(double logit) {
    return 1 / (1 + Math.exp(-logit));
  }

  public static double logit(double probability) {
    return Math.log(probability / (1 - probability));
  }

  public int frames() {
    return logits[0].length;
  }

  public float[] of(Head head) {
    return logits[head.ordinal()];
  }

  /** Whether the network has this output. Older bundles lack the last ones. */
  boolean has(Head head) {
    return head.ordinal() < logits.length;
  }

  /** The same with one head's logits lowered. */
  FrameScores lowered(Head head, double by) {
    float[][] copy = logits.clone();
    float[] own = of(head).clone();
    for (int t = 0; t < own.length; t++) {
      own[t] -= (float) by;
    }
    copy[head.ordinal()] = own;
    return new FrameScores(copy);
  }

  public double mean(Head head) {
    return meanOfHighest(of(head).clone(), frames());
  }

  /**
   * The mean of the highest {@code share} of the frames. A long recording takes the highest of its
   * stretches of 20 s, so that minutes of quiet cannot hide a sound.
   */
  public double peak(Head head, double share) {
    int length = Math.min(frames(), STRETCH_FRAMES);
    int count = Math.max(LEAST_PEAK_FRAMES, (int) (share * length));
    double peak = Double.NEGATIVE_INFINITY;
    for (int end = length; end < frames() + STRETCH_FRAMES / 2; end += STRETCH_FRAMES / 2) {
      int to = Math.min(end, frames());
      peak = Math.max(peak, meanOfHighest(Arrays.copyOfRange(of(head), to - length, to), count));
    }
    return peak;
  }

  /** The mean of the highest frames of one breath. */
  public double peak(Head head, Interval cycle) {
    int from = Math.min(frames() - 1, (int) (cycle.startSeconds() / FRAME_SECONDS));
    int to = Math.min(frames(), (int) Math.ceil(cycle.endSeconds() / FRAME_SECONDS));
    return briefPeak(Arrays.copyOfRange(of(head), from, Math.max(from + 1, to)));
  }

  /** The mean of the highest quarter of a second. Sorts {@code values} in place. */
  static double briefPeak(float[] values) {
    return meanOfHighest(values, CYCLE_PEAK_FRAMES);
  }

  /** Sorts {@code values} in place. */
  private static double meanOfHighest(float[] values, int count) {
    Arrays.sort(values);
    int taken = Math.min(count, values.length);
    double sum = 0;
    for (int i = values.length - taken; i < values.length; i++) {
      sum += values[i];
    }
    return sum / taken;
  }
}
