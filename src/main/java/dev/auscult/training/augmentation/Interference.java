package dev.auscult.training.augmentation;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.dsp.Biquad;
import java.util.Random;

/**
 * Synthesises what a ward adds to a recording, or gives in place of one. Some pitches, rhythms and
 * one mains frequency are held out of training, so that the gate can be measured on sounds that it
 * never heard.
 */
public final class Interference {
  public enum Kind {
    NOISE,
    HUM,
    TONES,
    ALARM,
    SIREN,
    HEART,
    CLICKS
  }

  private static final float[] GAUSSIAN = gaussian();
  private static final float[] SINE = sine();

  private final Random random;
  private final boolean heldOut;
  private final int length;

  public Interference(Random random, boolean heldOut, int length) {
    this.random = random;
    this.heldOut = heldOut;
    this.length = length;
  }

  /** One sound of a kind, at no particular level. */
  public float[] of(Kind kind) {
    return switch (kind) {
      case NOISE -> noise();
      case HUM -> hum();
      case TONES -> tones();
      case ALARM -> alarm();
      case SIREN -> siren();
      case HEART -> heart();
      case CLICKS -> clicks();
    };
  }

  public float[] white() {
    float[] samples = new float[length];
    int start = random.nextInt(GAUSSIAN.length);
    for (int i = 0; i < length; i++) {
      samples[i] = GAUSSIAN[(start + i) & (GAUSSIAN.length - 1)];
    }
    return samples;
  }

  private float[] noise() {
    float[] samples = white();
    for (int filters = random.nextInt(3); filters > 0; filters--) {
      double hz = between(40, 1500);
      Biquad filter =
          random.nextInt(4) == 0
              ? Biquad.highPass(SAMPLE_RATE, hz, 0.7)
              : Biquad.lowPass(SAMPLE_RATE, hz, between(0.2, 1.5));
      samples = filter.apply(samples);
    }
    return samples;
  }

  private float[] hum() {
    double mainsHz = heldOut ? 60 : random.nextDouble(47, 57);
    double decay = random.nextDouble(0.5, 2.5);
    float[] samples = new float[length];
    for (int harmonic = random.nextInt(1, 13); harmonic > 0; harmonic--) {
      double level = random.nextDouble(0.3, 1) / Math.pow(harmonic, decay);
      addTone(samples, 0, length, mainsHz * harmonic, 0, level, 0);
    }
    return samples;
  }

  private float[] tones() {
    float[] samples = new float[length];
    double hz = pitch();
    for (int count = random.nextInt(1, 4); count > 0; count--) {
      addTone(samples, 0, length, hz, 0, random.nextDouble(0.3, 1), 0);
      // Close pairs beat, which must not pass for breathing.
      hz = random.nextInt(3) == 0 ? hz + between(0.2, 20) : pitch();
    }
    return samples;
  }

  /** Bursts of beeps on one to three pitches, some with overtones, some gliding. */
  private float[] alarm() {
    double period = rhythm();
    double duty = random.nextInt(6) == 0 ? 1 : random.nextDouble(0.1, 0.8);
    int burst = random.nextBoolean() ? Integer.MAX_VALUE : random.nextInt(2, 6);
    double pause = random.nextDouble(0.3, 3);
    double[] pitches = {pitch(), pitch(), pitch()};
    int melody = random.nextBoolean() ? 1 : random.nextInt(2, 4);
    int overtones = random.nextBoolean() ? 1 : random.nextInt(2, 6);
    double glide = random.nextInt(8) == 0 ? random.nextDouble(-0.4, 0.6) : 0;
    int ramp = random.nextBoolean() ? 0 : random.nextInt(8, 160);
    int width = (int) (period * duty * SAMPLE_RATE);
    float[] samples = new float[length];
    double seconds = -random.nextDouble(period);
    for (int beep = 1; seconds * SAMPLE_RATE < length; beep++) {
      for (int k = 1; k <= overtones; k++) {
        int start = (int) (seconds * SAMPLE_RATE);
        addTone(samples, start, width, k * pitches[beep % melody], glide, 1.0 / k, ramp);
      }
      seconds += period + (beep % burst == 0 ? pause : 0);
    }
    return samples;
  }

  /** An unbroken tone that sweeps up and down. */
  private float[] siren() {
    double hz = Math.min(pitch(), 1300);
    double depth = between(0.03, 0.45);
    double sweepsPerSample = 1 / (1.5 * rhythm() * SAMPLE_RATE);
    double sweep = random.nextDouble();
    double turns = 0;
    float[] samples = new float[length];
    for (int i = 0; i < length; i++) {
      turns += hz * (1 + depth * sine(sweep + i * sweepsPerSample)) / SAMPLE_RATE;
      samples[i] = sine(turns);
    }
    return samples;
  }

  /** Two low thuds a beat. */
  private float[] heart() {
    double beat = between(0.35, 1.3);
    double hz = between(35, 130);
    int width = random.nextInt(200, 500);
    double second = random.nextDouble(0.4, 1.2);
    float[] samples = new float[length];
    for (double at = -random.nextDouble(beat); at * SAMPLE_RATE < length; ) {
      int start = (int) (at * SAMPLE_RATE);
      int systole = (int) (0.33 * Math.sqrt(beat) * SAMPLE_RATE);
      addTone(samples, start, width, hz, -0.4, random.nextDouble(0.8, 1.2), width / 2);
      addTone(samples, start + systole, width * 2 / 3, 1.4 * hz, -0.4, second, width / 3);
      at += beat * random.nextDouble(0.96, 1.04);
    }
    return samples;
  }

  /** Regular ticks: a pump, or all that is left at 4 kHz of an alarm pitched above 2 kHz. */
  private float[] clicks() {
    int period = (int) (rhythm() * SAMPLE_RATE);
    int echo = random.nextInt(period);
    float[] samples = new float[length];
    for (int at = random.nextInt(period); at < length; at += period) {
      samples[at] += (float) random.nextDouble(0.5, 1);
      samples[Math.min(length - 1, at + echo)] -= (float) random.nextDouble(0.5, 1);
    }
    return Biquad.lowPass(SAMPLE_RATE, between(300, 1900), between(0.5, 3)).apply(samples);
  }

  private void addTone(
      float[] samples, int start, int width, double hz, double glide, double level, int ramp) {
    if (hz * (1 + Math.max(0, glide)) >= SAMPLE_RATE / 2.0) {
      return;
    }
    double turns = random.nextDouble();
    for (int i = Math.max(0, -start); i < Math.min(width, length - start); i++) {
      turns += hz * (1 + glide * i / width) / SAMPLE_RATE;
      int edge = Math.min(i + 1, width - i);
      double fade = edge >= ramp ? 1 : 0.5 - 0.5 * sine(0.25 + 0.5 * edge / ramp);
      samples[start + i] += (float) (level * fade * sine(turns));
    }
  }

  /** The octaves of the notes around A, 415 to 466 Hz, are held out. */
  private double pitch() {
    while (true) {
      double hz = between(90, 1950);
      double octaves = Math.log(hz / 440) / Math.log(2);
      if (heldOut == (Math.abs(octaves - Math.rint(octaves)) < 1 / 12.0)) {
        return hz;
      }
    }
  }

  /** Periods from 0.65 to 0.8 s are held out. */
  private double rhythm() {
    while (true) {
      double seconds = between(0.12, 4);
      if (heldOut == (seconds > 0.65 && seconds < 0.8)) {
        return seconds;
      }
    }
  }

  private double between(double low, double high) {
    return low * Math.pow(high / low, random.nextDouble());
  }

  private static float sine(double turns) {
    return SINE[(int) ((long) (turns * SINE.length) & (SINE.length - 1))];
  }

  private static float[] sine() {
    float[] table = new float[1 << 14];
    for (int i = 0; i < table.length; i++) {
      table[i] = (float) Math.sin(2 * Math.PI * i / table.length);
    }
    return table;
  }

  /** Drawn once, because drawing it for every crop would cost as much as the features. */
  private static float[] gaussian() {
    Random random = new Random(0);
    float[] table = new float[1 << 20];
    for (int i = 0; i < table.length; i++) {
      table[i] = (float) random.nextGaussian();
    }
    return table;
  }
}
