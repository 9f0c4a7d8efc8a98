package dev.auscult.dsp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SignalPropertiesTest {
  private static final int RATE = 4000;

  private final Random random = new Random(7);

  @Test
  void aFramesSpectrumHoldsItsEnergy() {
    Stft stft = Stft.uncentred(Window.RECTANGULAR, 200, 200, 256);
    for (int round = 0; round < 20; round++) {
      float[] signal = noise(200);
      float[] power = stft.power(signal)[0];
      double both = 2 * IntStream.range(0, 129).mapToDouble(k -> power[k]).sum();
      assertThat((both - power[0] - power[128]) / 256).isCloseTo(energy(signal), within(0.01));
    }
  }

  @Test
  void signalsOfEveryLengthGiveTheAnnouncedFrames() {
    Stft centred = Stft.centred(Window.HANN, 64, 16, 128);
    Stft uncentred = Stft.uncentred(Window.HANN, 64, 16, 128);
    for (int length = 0; length < 150; length++) {
      assertThat(centred.power(noise(length)).length).isEqualTo(1 + length / 16);
      assertThat(uncentred.power(noise(length)).length)
          .isEqualTo(Math.max(0, Math.floorDiv(length - 48, 16)));
    }
  }

  @Test
  void threadsThatShareATransformGetTheSameAnswer() {
    Stft stft = Stft.centred(Window.HANN, 256, 64, 256);
    float[] signal = noise(RATE);
    float[][] alone = stft.power(signal);
    assertThat(IntStream.range(0, 32).parallel().mapToObj(i -> stft.power(signal)).toList())
        .allSatisfy(shared -> assertThat(shared).isDeepEqualTo(alone));
  }

  @Test
  void aButterworthFilterHalvesThePowerAtItsCutoff() {
    for (int order = 2; order <= 10; order += 2) {
      double hz = 80 + random.nextInt(1500);
      float[] tone = tone(hz, 10 * RATE);
      assertThat(energy(Butterworth.highPass(order, hz, RATE).apply(tone)) / energy(tone))
          .isCloseTo(0.5, within(0.01));
      assertThat(energy(Butterworth.lowPass(order, hz, RATE).apply(tone)) / energy(tone))
          .isCloseTo(0.5, within(0.01));
    }
  }

  @Test
  void stretchingChangesTheLengthAndKeepsThePitch() {
    for (double rate : new double[] {0.8, 1, 1.25}) {
      float[] stretched = new PhaseVocoder(512).stretch(tone(500, 2 * RATE), rate);
      float[] spectrum = Frames.mean(Stft.centred(Window.HANN, 256, 64, 256).power(stretched));
      assertThat(stretched.length).isEqualTo(Math.round(2 * RATE / rate));
      assertThat(spectrum[32]).isGreaterThan(3 * spectrum[31]).isGreaterThan(3 * spectrum[33]);
    }
  }

  @Test
  void derivativesOfAParabolaAreExact() {
    float[][] parabola =
        IntStream.range(0, 20).mapToObj(t -> new float[] {3 * t * t}).toArray(float[][]::new);
    assertThat(Frames.delta(parabola)[10][0]).isCloseTo(60, within(1e-3f));
    assertThat(Frames.acceleration(parabola)[0][0]).isCloseTo(6, within(1e-3f));
  }

  @Test
  void theQuickLogarithmIsAsGoodAsAFloat() {
    for (int round = 0; round < 10_000; round++) {
      float x = (float) Math.exp(random.nextDouble(-30, 30));
      assertThat(Logarithm.of(x)).isCloseTo((float) Math.log(x), within(4e-6f));
    }
  }

  @Test
  void windowsReachBothEndsOfASignalAndLeaveNoGap() {
    for (int length = 11; length < 60; length++) {
      float[] ramp = new float[length];
      IntStream.range(0, length).forEach(n -> ramp[n] = n);
      float[] seen = Frames.flatten(Signals.windows(ramp, 10).toArray(float[][]::new));
      assertThat(seen).containsOnly(ramp).hasSize((length + 9) / 10 * 10);
    }
    assertThat(Signals.windows(new float[] {1, 2}, 5)).containsExactly(new float[] {1, 2, 1, 2, 1});
  }

  @Test
  void aLoopedSignalGoesOnFromAnySampleAndAnEmptyOneIsSilent() {
    float[] signal = {1, 2, 3};
    assertThat(Signals.looped(signal, 1, 1)).containsExactly(2);
    assertThat(Signals.looped(signal, 2, 8)).containsExactly(3, 1, 2, 3, 1, 2, 3, 1);
    assertThat(Signals.looped(signal, 7, 3)).containsExactly(2, 3, 1);
    assertThat(Signals.looped(new float[0], 5, 2)).containsExactly(0, 0);
  }

  @Test
  void silenceStaysFiniteThroughEveryTransform() {
    float[] silence = Signals.normalisePeak(new float[22050]);
    float[][] power = Stft.centred(Window.HANN, 256, 64, 256).power(silence);
    assertThat(Frames.flatten(Frames.standardise(Frames.decibels(power, 80)))).containsOnly(0);
    assertThat(Frames.flatten(new Cens(22050, 512, 39).apply(silence))).containsOnly(0);
    assertThat(new PhaseVocoder(512).stretch(silence, 0.9)).containsOnly(0);
  }

  private float[] noise(int length) {
    float[] signal = new float[length];
    for (int n = 0; n < length; n++) {
      signal[n] = (float) random.nextGaussian();
    }
    return signal;
  }

  private static float[] tone(double hz, int length) {
    float[] signal = new float[length];
    for (int n = 0; n < length; n++) {
      signal[n] = (float) Math.sin(2 * Math.PI * hz * n / RATE);
    }
    return signal;
  }

  private static double energy(float[] signal) {
    return IntStream.range(0, signal.length).mapToDouble(n -> signal[n] * signal[n]).sum();
  }
}
