package dev.auscult.training.augmentation;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.analysis.BreathLevel;
import dev.auscult.audio.Recording;
import dev.auscult.dsp.Biquad;
import java.util.Random;

/** What another stethoscope and a noisy ward would do to a crop, without changing its labels. */
public final class Damage {
  private Damage() {}

  /** A random frequency response: resonances, and a cut at either end. */
  public static float[] device(float[] samples, Random random) {
    float[] filtered =
        Biquad.peak(
                SAMPLE_RATE,
                random.nextDouble(100, 1200),
                random.nextDouble(0.4, 2),
                random.nextDouble(-15, 15))
            .apply(samples);
    if (random.nextInt(3) == 0) {
      filtered = Biquad.lowPass(SAMPLE_RATE, random.nextDouble(250, 1200), 0.7).apply(filtered);
    }
    if (random.nextInt(3) == 0) {
      filtered = Biquad.highPass(SAMPLE_RATE, random.nextDouble(80, 400), 0.7).apply(filtered);
    }
    return filtered;
  }

  /** Adds, each by chance, hiss, room noise, a heart, hum and an alarm. */
  public static void ward(float[] samples, Random random) {
    Interference interference = new Interference(random, false, samples.length);
    double level = level(samples);
    if (random.nextInt(2) == 0) {
      add(samples, interference.white(), level, random.nextDouble(-42, -15));
    }
    if (random.nextInt(5) == 0) {
      add(samples, interference.of(Interference.Kind.NOISE), level, random.nextDouble(-25, -8));
    }
    if (random.nextInt(5) == 0) {
      float[] heart = interference.of(Interference.Kind.HEART);
      addScaled(
          samples, heart, level * gain(random.nextDouble(-6, 12)) / new Recording(heart).level());
    }
    if (random.nextInt(6) == 0) {
      Interference.Kind kind =
          switch (random.nextInt(5)) {
            case 0 -> Interference.Kind.HUM;
            case 1 -> Interference.Kind.TONES;
            default -> Interference.Kind.ALARM;
          };
      add(samples, interference.of(kind), level, random.nextDouble(-25, 0));
    }
  }

  /**
   * Adds another chest in the background, which keeps a network from leaning on one patient's
   * sound.
   */
  public static void otherChest(float[] samples, float[] other, Random random) {
    add(samples, other, level(samples), random.nextDouble(-18, -4));
  }

  /** By chance, rounds to a few levels, as saving a quiet recording in 8 bits does. */
  public static void rounding(float[] samples, Random random) {
    if (random.nextInt(8) == 0) {
      float step = (float) (level(samples) * gain(random.nextDouble(-16, 1)));
      for (int i = 0; i < samples.length && step > 0; i++) {
        samples[i] = step * (float) Math.rint(samples[i] / step);
      }
    }
  }

  /** A copy in which every sample is rounded down to a multiple of {@code step}. */
  public static float[] rounded(float[] samples, double step) {
    float[] rounded = samples.clone();
    for (int i = 0; i < rounded.length && step > 0; i++) {
      rounded[i] = (float) (step * Math.floor(samples[i] / step));
    }
    return rounded;
  }

  /** Adds a sound at so many decibels over {@code level}. */
  public static void add(float[] samples, float[] sound, double level, double decibels) {
    addScaled(samples, sound, level * gain(decibels) / (level(sound) + 1e-12));
  }

  /** The level of the part that carries lung sounds, without the rumble that differs by device. */
  public static double level(float[] samples) {
    return BreathLevel.of(samples);
  }

  public static double gain(double decibels) {
    return Math.pow(10, decibels / 20);
  }

  private static void addScaled(float[] samples, float[] sound, double scale) {
    for (int i = 0; i < samples.length; i++) {
      samples[i] += (float) scale * sound[i];
    }
  }
}
