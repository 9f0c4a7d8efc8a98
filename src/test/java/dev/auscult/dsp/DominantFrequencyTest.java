package dev.auscult.dsp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import java.util.function.DoublePredicate;
import org.junit.jupiter.api.Test;

class DominantFrequencyTest {
  private static final int RATE = 4000;
  private static final DoublePredicate SOUNDING = seconds -> seconds % 2 > 1.2;

  private final DominantFrequency pitch = new DominantFrequency(RATE, 80, 1700);
  private final Random random = new Random(1);

  @Test
  void findsAToneOfAnyPitchBesideItsOvertoneALouderHumAndARumble() {
    for (int trial = 0; trial < 20; trial++) {
      double hz = 100 * Math.pow(8, random.nextDouble());
      double humHz = hz < 300 ? 500 : 150;
      float[] signal = Biquad.lowPass(RATE, 50, 0.7).apply(noise(1));
      float[] hiss = noise(0.02);
      for (int i = 0; i < signal.length; i++) {
        double t = i / (double) RATE;
        double tone = SOUNDING.test(t) ? sine(hz, t) + 0.4 * sine(2 * hz, t) : 0;
        signal[i] += (float) (0.2 * tone + 0.4 * sine(humHz, t) + hiss[i]);
      }

      assertThat(pitch.of(signal, SOUNDING).orElseThrow()).isCloseTo(hz, within(2.0));
    }
  }

  @Test
  void silenceAndAnEmptyChoiceOfFramesHaveNoPitch() {
    assertThat(pitch.of(new float[RATE], seconds -> true)).isEmpty();
    assertThat(pitch.of(noise(1), seconds -> false)).isEmpty();
  }

  private float[] noise(double level) {
    float[] noise = new float[6 * RATE];
    for (int i = 0; i < noise.length; i++) {
      noise[i] = (float) (level * random.nextGaussian());
    }
    return noise;
  }

  private static double sine(double hz, double seconds) {
    return Math.sin(2 * Math.PI * hz * seconds);
  }
}
