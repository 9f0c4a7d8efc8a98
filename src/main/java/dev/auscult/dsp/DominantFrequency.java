package dev.auscult.dsp;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.DoublePredicate;

/**
 * The frequency of a musical sound in noise: the median, over frames of 128 ms, of the strongest
 * narrow peak. A peak must stand above its neighbours on both sides, which a rumble does not, and
 * above what its bin holds in the quieter frames, which a hum does not.
 */
public final class DominantFrequency {
  private static final double FRAME_SECONDS = 0.128;
  private static final int NEAREST_NEIGHBOUR = 3;
  private static final int FARTHEST_NEIGHBOUR = 8;

  /** 10 dB, which noise seldom reaches. */
  private static final double CLEAR_PROMINENCE = 10;

  private record Peak(double hz, double prominence) {}

  private final int sampleRate;
  private final int fftSize;
  private final Stft stft;
  private final int lowestBin;
  private final int highestBin;

  /** Looks for peaks between two frequencies, at least 70 Hz from either end of the spectrum. */
  public DominantFrequency(int sampleRate, double lowHz, double highHz) {
    this.sampleRate = sampleRate;
    fftSize = 4 * (int) (FRAME_SECONDS * sampleRate / 4);
    stft = Stft.centred(Window.HANN, fftSize, fftSize / 4, fftSize);
    lowestBin = Math.max(FARTHEST_NEIGHBOUR, (int) Math.ceil(lowHz * fftSize / sampleRate));
    highestBin = Math.min(fftSize / 2 - FARTHEST_NEIGHBOUR, (int) (highHz * fftSize / sampleRate));
  }

  /**
   * The frequency in Hz; empty when the chosen frames hold no peak at all.
   *
   * @param sounding whether the sound is heard at a time, in seconds
   */
  public OptionalDouble of(float[] signal, DoublePredicate sounding) {
    float[][] power = stft.power(signal);
    float[] background = background(power);
    List<Peak> peaks = new ArrayList<>();
    for (int t = 0; t < power.length; t++) {
      if (sounding.test(t * fftSize / 4.0 / sampleRate)) {
        strongest(power[t], background).ifPresent(peaks::add);
      }
    }
    List<Peak> clear = peaks.stream().filter(peak -> peak.prominence >= CLEAR_PROMINENCE).toList();
    double[] hz =
        (clear.isEmpty() ? peaks : clear).stream().mapToDouble(Peak::hz).sorted().toArray();
    return hz.length == 0 ? OptionalDouble.empty() : OptionalDouble.of(hz[hz.length / 2]);
  }

  /** The most powerful of a frame's clear peaks, or else its most prominent one. */
  private Optional<Peak> strongest(float[] power, float[] background) {
    int best = -1;
    double bestProminence = 0;
    for (int bin = lowestBin; bin <= highestBin; bin++) {
      if (power[bin] > power[bin - 1] && power[bin] >= power[bin + 1]) {
        double floor =
            Math.max(background[bin], Math.max(flank(power, bin, -1), flank(power, bin, 1)));
        double prominence = Math.min(CLEAR_PROMINENCE, power[bin] / floor);
        if (best < 0
            || prominence > bestProminence
            || (prominence == bestProminence && power[bin] > power[best])) {
          best = bin;
          bestProminence = prominence;
        }
      }
    }
    return best < 0
        ? Optional.empty()
        : Optional.of(new Peak(interpolated(power, best), bestProminence));
  }

  private static double flank(float[] power, int bin, int direction) {
    double sum = 0;
    for (int step = NEAREST_NEIGHBOUR; step <= FARTHEST_NEIGHBOUR; step++) {
      sum += power[bin + direction * step];
    }
    return sum / (FARTHEST_NEIGHBOUR - NEAREST_NEIGHBOUR + 1);
  }

  /** The top of the parabola through the logarithms of a peak and its two neighbours. */
  private double interpolated(float[] power, int bin) {
    double below = Math.log((power[bin - 1] + Float.MIN_VALUE) / (double) power[bin]);
    double above = Math.log((power[bin + 1] + Float.MIN_VALUE) / (double) power[bin]);
    double offset = below + above < 0 ? (below - above) / (2 * (below + above)) : 0;
    return (bin + offset) * sampleRate / fftSize;
  }

  /** Each bin's lower quartile over time, from every fourth frame since those do not overlap. */
  private float[] background(float[][] power) {
    float[] background = new float[highestBin + 1];
    float[] column = new float[(power.length + 3) / 4];
    for (int bin = lowestBin; bin <= highestBin; bin++) {
      for (int i = 0; i < column.length; i++) {
        column[i] = power[4 * i][bin];
      }
      Arrays.sort(column);
      background[bin] = column[column.length / 4];
    }
    return background;
  }
}
