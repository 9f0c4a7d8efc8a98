package dev.auscult.methods.auscultnet;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.dsp.Butterworth;
import dev.auscult.dsp.FilterBank;
import dev.auscult.dsp.Logarithm;
import dev.auscult.dsp.Stft;
import dev.auscult.dsp.Window;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.Manifest;

/**
 * Sound to network input, for training and serving alike. Every 16 ms, each of 24 rows of frequency
 * has four channels: two narrow mel bands under a long window, which show a wheeze's pitch, and the
 * most and least energy of four short windows, which show a crackle's suddenness.
 *
 * <p>Each channel is a logarithm less its mean over the window, so that neither gain nor a device's
 * frequency response reaches the network.
 */
public final class FrontEnd {
  public static final int HOP = 64;
  public static final int WINDOW_FRAMES = 512;
  public static final int ROWS = 24;
  public static final int CHANNELS = 4;

  private static final int WIDTH = ROWS * CHANNELS;
  private static final int SHORT_STEPS = 4;
  private static final int SHORT_FFT = 64;

  /** The rows from 80 to 500 Hz, which every stethoscope passes. */
  private static final int PASSBAND_END_ROW = 7;

  /**
   * What the manifest records.
   *
   * @param floorDecibels how far below the passband a band stops being heard. Without a floor the
   *     empty upper bands would show only rounding noise, which changes with gain and codec.
   * @param rumbleFloorDecibels a second floor, below the level of the whole signal. Where a heart's
   *     rumble fills the converter's range, rounding noise lies that much nearer the passband.
   */
  public record Parameters(
      int sampleRate,
      int hop,
      int longWindow,
      int shortWindow,
      double lowHz,
      double highHz,
      double floorDecibels,
      double rumbleFloorDecibels) {

    public static Parameters of(int shortWindow, double floorDecibels) {
      return new Parameters(SAMPLE_RATE, HOP, 256, shortWindow, 80, 1700, floorDecibels, 48);
    }
  }

  private final Butterworth highPass;
  private final Stft longStft;
  private final Stft shortStft;
  private final FilterBank narrowBands;
  private final FilterBank wideBands;
  private final float shortScale;
  private final double floorRatio;
  private final double rumbleFloorRatio;

  public FrontEnd(Parameters p) {
    highPass = Butterworth.highPass(4, p.lowHz, SAMPLE_RATE);
    longStft = Stft.centred(Window.HANN, p.longWindow, HOP, p.longWindow);
    shortStft = Stft.centred(Window.HANN, p.shortWindow, HOP / SHORT_STEPS, SHORT_FFT);
    narrowBands = FilterBank.mel(SAMPLE_RATE, p.longWindow, 2 * ROWS, p.lowHz, p.highHz);
    wideBands = FilterBank.mel(SAMPLE_RATE, SHORT_FFT, ROWS, p.lowHz, p.highHz);
    // Noise then has the same energy under both windows, and one floor serves both.
    shortScale = p.longWindow * p.longWindow / (float) (p.shortWindow * SHORT_FFT);
    floorRatio = Math.pow(10, -p.floorDecibels / 10);
    // The energy that white noise of unit variance gives a band under a Hann window.
    double whiteEnergy = 0.375 * p.longWindow * p.longWindow / SAMPLE_RATE;
    rumbleFloorRatio = whiteEnergy * Math.pow(10, -p.rumbleFloorDecibels / 10);
  }

  /** The front end that a bundle was trained with. */
  public static FrontEnd of(Manifest manifest) {
    return new FrontEnd(manifest.frontEndAs(Parameters.class));
  }

  /** Band energies as {@code [frame][row × channel]}, and last the frame's unfiltered power. */
  public float[][] energies(float[] samples) {
    float[] signal = samples.clone();
    for (int i = 0; i < signal.length; i++) {
      // Starting from zero keeps an offset from ringing through the filter.
      signal[i] -= samples[0];
    }
    signal = highPass.apply(signal);
    float[][] narrow = longStft.power(signal, narrowBands);
    float[][] wide = shortStft.power(signal, wideBands);
    float[][] frames = new float[Math.max(1, signal.length / HOP)][WIDTH + 1];
    double sum = 0;
    for (float sample : samples) {
      sum += sample;
    }
    float offset = (float) (sum / samples.length);
    for (int t = 0; t < frames.length; t++) {
      for (int i = t * HOP; i < Math.min(samples.length, (t + 1) * HOP); i++) {
        frames[t][WIDTH] += (samples[i] - offset) * (samples[i] - offset) / HOP;
      }
      for (int row = 0; row < ROWS; row++) {
        float most = 0;
        float least = Float.MAX_VALUE;
        for (int step = Math.max(0, SHORT_STEPS * t - 2); step < SHORT_STEPS * t + 2; step++) {
          float energy = wide[Math.min(step, wide.length - 1)][row];
          most = energy > most ? energy : most;
          least = energy < least ? energy : least;
        }
        frames[t][row * CHANNELS] = narrow[t][2 * row];
        frames[t][row * CHANNELS + 1] = narrow[t][2 * row + 1];
        frames[t][row * CHANNELS + 2] = most * shortScale;
        frames[t][row * CHANNELS + 3] = least * shortScale;
      }
    }
    return frames;
  }

  /**
   * The input for the window that starts at a frame. A shorter recording is repeated to fill it.
   */
  public FloatTensor window(float[][] energies, int start) {
    float[][] frames = new float[WINDOW_FRAMES][];
    double power = 0;
    for (int t = 0; t < WINDOW_FRAMES; t++) {
      frames[t] = energies[(start + t) % energies.length];
      power += frames[t][WIDTH] / WINDOW_FRAMES;
    }
    float scale = (float) (1 / (floorRatio * typicalEnergy(frames) + rumbleFloorRatio * power));
    float[] values = new float[WINDOW_FRAMES * WIDTH];
    float[] sums = new float[WIDTH];
    for (int t = 0; t < WINDOW_FRAMES; t++) {
      for (int i = 0; i < WIDTH; i++) {
        float value = Logarithm.of(1 + frames[t][i] * scale);
        values[t * WIDTH + i] = value;
        sums[i] += value;
      }
    }
    for (int t = 0; t < WINDOW_FRAMES; t++) {
      for (int i = 0; i < WIDTH; i++) {
        values[t * WIDTH + i] -= sums[i] / WINDOW_FRAMES;
      }
    }
    return new FloatTensor(values, WINDOW_FRAMES, ROWS, CHANNELS);
  }

  /** The passband's geometric mean over time, which a knock on the chest piece hardly moves. */
  private static double typicalEnergy(float[][] frames) {
    double[] levels = new double[frames.length];
    double mean = 0;
    for (int t = 0; t < frames.length; t++) {
      for (int row = 0; row < ROWS; row++) {
        // The other rows count a little, so that a sound wholly outside the passband has a level.
        double weight = row < PASSBAND_END_ROW ? 1 : 0.02;
        levels[t] += weight * (frames[t][row * CHANNELS] + frames[t][row * CHANNELS + 1]);
      }
      levels[t] /= 2 * PASSBAND_END_ROW;
      mean += levels[t] / frames.length;
    }
    double logs = 0;
    for (double level : levels) {
      logs += Math.log(level + 1e-3 * mean + 1e-20);
    }
    return Math.exp(logs / frames.length);
  }
}
