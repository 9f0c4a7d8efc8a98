package dev.auscult.console;

import dev.auscult.audio.Audible;
import dev.auscult.audio.Recording;
import dev.auscult.audio.Wav;
import dev.auscult.dsp.Butterworth;
import dev.auscult.dsp.Resampler;
import java.util.Arrays;

/**
 * A recording made fit to listen to. Whatever form it came in, it leaves as the plain WAV that
 * every browser plays, at a steady loudness. No model ever hears this.
 */
final class Playback {
  static final int SAMPLE_RATE = 16_000;

  /** Small speakers give next to nothing below this, where heart sounds hold most of the energy. */
  private static final double SPEAKER_CUTOFF_HERTZ = 250;

  private static final double HEADPHONE_CUTOFF_HERTZ = 50;

  /** The level, about 14 dB below full scale, that the louder stretches are brought to. */
  private static final double TARGET_LEVEL = 0.2;

  /** Enough for the faintest stethoscope, and not so much that silence becomes a roar. */
  private static final double MAX_GAIN = 1000;

  private static final int BLOCK = Recording.SAMPLE_RATE / 10;

  private Playback() {}

  static byte[] wav(Recording recording, boolean forSpeakers) {
    double cutoff = forSpeakers ? SPEAKER_CUTOFF_HERTZ : HEADPHONE_CUTOFF_HERTZ;
    Butterworth highPass = Butterworth.highPass(2, cutoff, Recording.SAMPLE_RATE);
    float[] filtered = highPass.apply(recording.samples());
    Audible audible = Audible.of(recording);
    float[] heard =
        audible.silences().isEmpty() ? filtered : highPass.apply(audible.sound().samples());
    double gain = Math.min(MAX_GAIN, TARGET_LEVEL / level(heard));
    float[] samples = Resampler.resample(filtered, Recording.SAMPLE_RATE, SAMPLE_RATE);
    for (int i = 0; i < samples.length; i++) {
      // A soft limit, since hard clipping would add clicks that sound like crackles.
      double amplified = gain * samples[i];
      samples[i] = (float) (amplified / Math.sqrt(1 + amplified * amplified));
    }
    return Wav.encode(samples, SAMPLE_RATE);
  }

  /** The RMS that a fifth of the recording exceeds: of its breaths, not its pauses or knocks. */
  private static double level(float[] samples) {
    double[] power = new double[Math.max(1, samples.length / BLOCK)];
    for (int i = 0; i < Math.min(samples.length, power.length * BLOCK); i++) {
      power[i / BLOCK] += (double) samples[i] * samples[i] / BLOCK;
    }
    Arrays.sort(power);
    return Math.sqrt(power[power.length * 4 / 5]);
  }
}
