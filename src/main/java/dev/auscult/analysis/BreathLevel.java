package dev.auscult.analysis;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.audio.Recording;
import dev.auscult.dsp.Biquad;

/** The level of the part that carries lung sounds, without the rumble that differs by device. */
public final class BreathLevel {
  private static final Biquad PASSBAND = Biquad.highPass(SAMPLE_RATE, 140, 0.7);

  private BreathLevel() {}

  /** The root mean square above 140 Hz. */
  public static double of(float[] samples) {
    return new Recording(PASSBAND.apply(samples)).level();
  }
}
