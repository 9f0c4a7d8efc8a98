package dev.auscult.dsp;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Operations on a whole waveform. */
public final class Signals {
  private Signals() {}

  /** Repeats or cuts a signal to a length. An empty one gives silence. */
  public static float[] repeatTo(float[] signal, int length) {
    return looped(signal, 0, length);
  }

  /** A stretch of a signal that repeats without end. An empty one gives silence. */
  public static float[] looped(float[] signal, int first, int length) {
    float[] looped = new float[length];
    int filled = 0;
    while (filled < length && signal.length > 0) {
      int from = (first + filled) % signal.length;
      int count = Math.min(signal.length - from, length - filled);
      System.arraycopy(signal, from, looped, filled, count);
      filled += count;
    }
    return looped;
  }

  /** y[n] = gain x[n]. */
  public static float[] scale(float[] signal, double gain) {
    float[] scaled = new float[signal.length];
    for (int n = 0; n < scaled.length; n++) {
      scaled[n] = (float) (gain * signal[n]);
    }
    return scaled;
  }

  /** Scales a signal so that its largest sample has size 1. Silence stays silence. */
  public static float[] normalisePeak(float[] signal) {
    float peak = 0;
    for (float sample : signal) {
      peak = Math.max(peak, Math.abs(sample));
    }
    float[] scaled = new float[signal.length];
    for (int n = 0; n < signal.length && peak > 0; n++) {
      scaled[n] = signal[n] / peak;
    }
    return scaled;
  }

  /** y[n] = x[n] - coefficient x[n - 1]. */
  public static float[] preEmphasise(float[] signal, double coefficient) {
    return addDelayed(signal, 1, -coefficient);
  }

  /** y[n] = x[n] + gain x[n - delay], at the signal's own length. */
  public static float[] addDelayed(float[] signal, int delaySamples, double gain) {
    float[] sum = signal.clone();
    for (int n = delaySamples; n < signal.length; n++) {
      sum[n] += (float) gain * signal[n - delaySamples];
    }
    return sum;
  }

  /**
   * The fewest windows of one length that cover a signal, evenly spread from its start to its end.
   * A signal shorter than one window is repeated to fill it.
   */
  public static List<float[]> windows(float[] signal, int length) {
    if (signal.length <= length) {
      return List.of(repeatTo(signal, length));
    }
    int gaps = (signal.length - 1) / length;
    return IntStream.rangeClosed(0, gaps)
        .map(i -> (int) ((long) i * (signal.length - length) / gaps))
        .mapToObj(start -> Arrays.copyOfRange(signal, start, start + length))
        .toList();
  }
}
