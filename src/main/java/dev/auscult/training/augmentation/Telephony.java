package dev.auscult.training.augmentation;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.dsp.Resampler;
import dev.auscult.dsp.Signals;
import java.util.Random;

/**
 * Imitates the codecs of telephones and voice recorders. Their noise is white and follows the
 * signal's level, so a network that has not heard it takes it for crackles.
 */
public final class Telephony {
  private static final int LINE_RATE = 8000;

  /** IMA ADPCM's smallest step, and the powers of 1.1 by which each code scales the step. */
  private static final double LEAST_STEP = 7 * 0x1p-15;

  private static final int[] ADAPTATION = {-1, -1, -1, -1, 2, 4, 6, 8};

  private static final double MU = 255;
  private static final int MU_LEVELS = 127;

  private Telephony() {}

  /** A copy through either codec, at 4 or 8 kHz and at a level that stethoscopes record at. */
  public static float[] copy(float[] samples, Random random) {
    double gain = Damage.gain(random.nextDouble(-62, -32)) / (Damage.level(samples) + 1e-12);
    int rate = random.nextBoolean() ? SAMPLE_RATE : LINE_RATE;
    float[] line = Resampler.resample(Signals.scale(samples, gain), SAMPLE_RATE, rate);
    float[] coded = random.nextInt(4) == 0 ? muLaw(line) : adpcm(line);
    return Signals.scale(Resampler.resample(coded, rate, SAMPLE_RATE), 1 / gain);
  }

  /** Rounds each change from one sample to the next to four bits, with a step that adapts. */
  public static float[] adpcm(float[] samples) {
    float[] coded = new float[samples.length];
    double held = samples.length == 0 ? 0 : samples[0];
    double step = LEAST_STEP;
    for (int i = 0; i < samples.length; i++) {
      double change = samples[i] - held;
      int code = (int) Math.min(ADAPTATION.length - 1, 4 * Math.abs(change) / step);
      held += Math.copySign((code + 0.5) * step / 4, change);
      step = Math.max(LEAST_STEP, step * Math.pow(1.1, ADAPTATION[code]));
      coded[i] = (float) held;
    }
    return coded;
  }

  /** Rounds to eight bits on a logarithmic scale, without clipping. */
  static float[] muLaw(float[] samples) {
    double step = Math.log1p(MU) / MU_LEVELS;
    float[] coded = new float[samples.length];
    for (int i = 0; i < samples.length; i++) {
      double level = step * Math.rint(Math.log1p(MU * Math.abs(samples[i])) / step);
      coded[i] = (float) Math.copySign(Math.expm1(level) / MU, samples[i]);
    }
    return coded;
  }
}
