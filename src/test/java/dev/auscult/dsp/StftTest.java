package dev.auscult.dsp;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.jtransforms.fft.DoubleFFT_1D;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The transform of many frames at once, against JTransforms on one frame in double precision. */
class StftTest {
  @ParameterizedTest
  @ValueSource(ints = {2, 4, 8, 64, 100, 256, 2048})
  void everyFrameHasThePowerOfItsOwnFft(int fftSize) {
    Random random = new Random(fftSize);
    for (int frames : new int[] {1, 2, 255, 257, 513, 700}) {
      int length = 2 + random.nextInt(fftSize - 1);
      int hop = 1 + random.nextInt(2 * fftSize);
      boolean centred = random.nextBoolean();
      float[] signal = noise(random, (frames - 1) * hop + (centred ? random.nextInt(hop) : length));
      Stft stft =
          centred
              ? Stft.centred(Window.HAMMING, length, hop, fftSize)
              : Stft.uncentred(Window.HAMMING, length, hop, fftSize);

      float[][] power = stft.power(signal);

      assertThat(power).hasDimensions(frames, fftSize / 2 + 1);
      float[] taper = Window.HAMMING.periodic(length);
      DoubleFFT_1D fft = new DoubleFFT_1D(fftSize);
      double worst = 0;
      for (int t = 0; t < frames; t++) {
        double[] frame = new double[2 * fftSize];
        int start = t * hop - (centred ? length / 2 : 0);
        for (int n = Math.max(0, -start); n < Math.min(length, signal.length - start); n++) {
          frame[n] = signal[start + n] * taper[n];
        }
        fft.realForwardFull(frame);
        for (int k = 0; k < power[t].length; k++) {
          double expected = Math.hypot(frame[2 * k], frame[2 * k + 1]);
          worst = Math.max(worst, Math.abs(Math.sqrt(power[t][k]) - expected));
        }
      }
      assertThat(worst).isLessThan(2e-6 * Math.sqrt(length));
    }
  }

  @Test
  void aFilterBankGivesTheSameInsideTheTransformAsAfterIt() {
    Stft stft = Stft.centred(Window.HANN, 512, 64, 512);
    FilterBank bank = FilterBank.mel(4000, 512, 9, 30, 2000);
    float[] signal = noise(new Random(1), 20_000);

    float[] inside = Frames.flatten(stft.power(signal, bank));
    float[] after = Frames.flatten(bank.apply(stft.power(signal)));

    assertThat(inside).hasSameSizeAs(after);
    for (int i = 0; i < after.length; i++) {
      assertThat(inside[i] / after[i]).isBetween(0.99999f, 1.00001f);
    }
  }

  @Test
  void aSignalShorterThanAnUncentredWindowHasNoFrames() {
    assertThat(Stft.uncentred(Window.HANN, 64, 16, 64).power(new float[63])).isEmpty();
  }

  private static float[] noise(Random random, int samples) {
    float[] signal = new float[samples];
    for (int n = 0; n < samples; n++) {
      signal[n] = (float) random.nextGaussian();
    }
    return signal;
  }
}
