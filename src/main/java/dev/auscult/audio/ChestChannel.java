package dev.auscult.audio;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.dsp.Stft;
import dev.auscult.dsp.Window;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Chooses among channels. Mixing would halve a signal beside a silent channel, cancel it beside an
 * opposed one, and add the talk from a microphone that listens to the room.
 *
 * <p>The chest wall lets little through above 700 Hz, and breathing swells and fades moderately.
 * Sound that came through the air is brighter, speech stops and starts, and hum does not move.
 */
final class ChestChannel {
  private static final int FFT = 512;
  private static final Stft STFT = Stft.uncentred(Window.HANN, FFT, FFT, FFT);
  private static final int RUMBLE_BIN = 30 * FFT / SAMPLE_RATE + 1;
  private static final int BREATH_BIN = 100 * FFT / SAMPLE_RATE;
  private static final int TREBLE_BIN = 700 * FFT / SAMPLE_RATE;

  /** The range of a chest's swing between its quiet and its loud moments. */
  private static final double LEAST_SWING_DECIBELS = 3;

  private static final double MOST_SWING_DECIBELS = 25;

  /** A channel that scores under this is taken for a chest, whatever the others hold. */
  private static final double CHEST_SCORE = -20;

  /** How much lower a quieter channel must score to be preferred. */
  private static final double MARGIN = 10;

  private static final double SILENT_LEVEL = 1e-4;

  private ChestChannel() {}

  static int loudest(List<Recording> channels) {
    return IntStream.range(0, channels.size())
        .boxed()
        .max(Comparator.comparingDouble(index -> channels.get(index).level()))
        .orElseThrow();
  }

  /** The index of the usual channel, unless another is clearly more like a chest. */
  static int choose(List<Recording> channels, int usual) {
    if (channels.size() == 1) {
      return usual;
    }
    double toBeat = score(channels.get(usual));
    if (toBeat < CHEST_SCORE) {
      return usual;
    }
    double[] scores = channels.stream().mapToDouble(ChestChannel::score).toArray();
    double best = Arrays.stream(scores).min().orElseThrow();
    if (!(best + MARGIN < toBeat)) {
      return usual;
    }
    return IntStream.range(0, scores.length)
        .filter(index -> scores[index] < Math.max(CHEST_SCORE, best + MARGIN) && index != usual)
        .boxed()
        .max(Comparator.comparingDouble(index -> channels.get(index).level()))
        .orElseThrow();
  }

  /** The treble's share of the energy in decibels, plus any swing past a chest's. Low is good. */
  static double score(Recording channel) {
    float[] samples = Audible.of(channel).sound().samples();
    if (samples.length < SAMPLE_RATE || new Recording(samples).level() < SILENT_LEVEL) {
      return Double.POSITIVE_INFINITY;
    }
    float[][] power = STFT.power(samples);
    double[] breath = new double[power.length];
    double treble = 0;
    double all = 0;
    for (int t = 0; t < power.length; t++) {
      for (int bin = RUMBLE_BIN; bin < power[t].length; bin++) {
        all += power[t][bin];
        treble += bin >= TREBLE_BIN ? power[t][bin] : 0;
        breath[t] += bin >= BREATH_BIN && bin < TREBLE_BIN ? power[t][bin] : 0;
      }
    }
    Arrays.sort(breath);
    double swing = decibels(breath[breath.length * 9 / 10], breath[breath.length / 10]);
    return swing < LEAST_SWING_DECIBELS
        ? 0
        : decibels(treble, all) + Math.max(0, swing - MOST_SWING_DECIBELS);
  }

  private static double decibels(double energy, double reference) {
    return 10 * Math.log10((energy + Double.MIN_NORMAL) / (reference + 1e-20));
  }
}
