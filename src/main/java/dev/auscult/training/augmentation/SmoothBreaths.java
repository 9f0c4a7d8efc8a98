package dev.auscult.training.augmentation;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.analysis.Interval;
import dev.auscult.dsp.Biquad;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Breaths of filtered Gaussian noise, which by construction hold no crackle. In real data loud
 * breaths go with crackles, and a network that has not heard these takes the one for the other.
 *
 * @param cycles every breath, of which the first and last may reach beyond the samples
 */
public record SmoothBreaths(float[] samples, List<Interval> cycles) {

  /** From 10 to 50 breaths a minute, with a random spectrum, depth and rumble. */
  public static SmoothBreaths draw(int length, Random random) {
    Interference source = new Interference(random, false, length);
    double lowHz = random.nextDouble(70, 220);
    float[] samples =
        Biquad.lowPass(SAMPLE_RATE, lowHz * random.nextDouble(1.6, 5), 0.7)
            .apply(Biquad.highPass(SAMPLE_RATE, lowHz, 0.7).apply(source.white()));
    double period = 1.2 * Math.pow(5, random.nextDouble());
    double turn = random.nextDouble(0.3, 0.48);
    double end = random.nextDouble(0.75, 1);
    double expiration = random.nextDouble(0.1, 0.7);
    double pause = Damage.gain(random.nextDouble(-32, -10));
    List<Interval> cycles = new ArrayList<>();
    for (double start = -random.nextDouble(period); start * SAMPLE_RATE < length; ) {
      Interval cycle = new Interval(start, start + period * random.nextDouble(0.9, 1.1));
      double depth = random.nextDouble(0.75, 1.25);
      int to = (int) Math.min(length, cycle.endSeconds() * SAMPLE_RATE);
      for (int i = (int) Math.max(0, start * SAMPLE_RATE); i < to; i++) {
        double phase = (i / (double) SAMPLE_RATE - start) / cycle.durationSeconds();
        double flow =
            phase < turn ? arch(phase / turn) : expiration * arch((phase - turn) / (end - turn));
        samples[i] *= (float) (pause + depth * flow);
      }
      cycles.add(cycle);
      start = cycle.endSeconds();
    }
    double level = Damage.level(samples);
    float[] rumble =
        Biquad.lowPass(SAMPLE_RATE, random.nextDouble(50, 150), 0.7).apply(source.white());
    Damage.add(samples, rumble, level, random.nextDouble(-28, -5));
    Damage.add(samples, source.white(), level, random.nextDouble(-50, -22));
    return new SmoothBreaths(samples, cycles);
  }

  private static double arch(double x) {
    return x < 1 ? Math.sin(Math.PI * x) : 0;
  }
}
