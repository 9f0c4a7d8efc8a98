package dev.auscult.methods.auscultnet.training;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.audio.AudioDecoder;
import dev.auscult.audio.Recording;
import dev.auscult.audio.Wav;
import dev.auscult.dsp.Resampler;
import dev.auscult.dsp.Signals;
import dev.auscult.training.augmentation.Damage;
import dev.auscult.training.augmentation.Telephony;
import java.util.Arrays;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;

/** A recording as it is decoded after some harmless thing was done to its file. */
final class PerturbedCopies {
  /** The rate of telephones, and of many stethoscopes. */
  static final int LINE_RATE = 8000;

  private static final int CUT_SAMPLES = SAMPLE_RATE / 40;
  private static final double EIGHT_BIT_STEP = 0x1p-7;

  private PerturbedCopies() {}

  static Recording withoutFirst25Ms(Recording recording) {
    float[] samples = recording.samples();
    return holding(
        recording,
        Arrays.copyOfRange(samples, Math.min(CUT_SAMPLES, samples.length - 1), samples.length));
  }

  static Recording adpcm(Recording recording, int rate) {
    return holding(recording, atRate(recording, rate, Telephony::adpcm));
  }

  /** Saved at 8 kHz and at its own level. */
  static Recording eightBits(Recording recording) {
    return new Recording(
        atRate(recording, LINE_RATE, samples -> Damage.rounded(samples, EIGHT_BIT_STEP)),
        recording.clippedFraction(),
        Recording.roundingNoise(EIGHT_BIT_STEP, LINE_RATE));
  }

  /** Saved as a 16-bit WAV file. */
  static Recording saved(float[] samples) {
    return AudioDecoder.decodeExcerpt(Wav.encode(samples, SAMPLE_RATE));
  }

  /**
   * With another sound, repeated throughout, so many decibels over it.
   *
   * @param level how both are measured
   */
  static Recording mixed(
      Recording recording, Recording other, double decibels, ToDoubleFunction<float[]> level) {
    float[] sound = Signals.repeatTo(other.samples(), recording.samples().length);
    double gain =
        Damage.gain(decibels)
            * level.applyAsDouble(recording.samples())
            / (level.applyAsDouble(sound) + 1e-12);
    float[] sum = Signals.scale(sound, gain);
    for (int i = 0; i < sum.length; i++) {
      sum[i] += recording.samples()[i];
    }
    return holding(recording, sum);
  }

  private static float[] atRate(Recording recording, int rate, UnaryOperator<float[]> codec) {
    return Resampler.resample(
        codec.apply(Resampler.resample(recording.samples(), SAMPLE_RATE, rate)), rate, SAMPLE_RATE);
  }

  private static Recording holding(Recording recording, float[] samples) {
    return new Recording(samples, recording.clippedFraction(), recording.roundingNoise());
  }
}
