package dev.auscult.dsp;

import java.util.Arrays;
import org.jtransforms.fft.FloatFFT_1D;

/**
 * The constant-Q transform of Schörkhuber and Klapuri (2010), scaled as librosa scales it up to one
 * factor. One sparse spectral kernel serves every octave, since the signal is halved in rate
 * between them.
 */
final class ConstantQ {
  /** Kernel weights below this share of a filter's peak are dropped. */
  private static final double SPARSITY = 0.005;

  /** The taps at odd distances 1, 3, 5 ... from the centre of a half-band low-pass. */
  private static final float[] HALF_BAND = halfBand(10);

  /** One filter's weights, as real and imaginary pairs, from an index of the packed spectrum. */
  private record Kernel(int from, float[] weights) {}

  private final int halvings;
  private final Stft[] octaves;
  private final Kernel[] kernels;

  ConstantQ(int sampleRate, int hop, double lowHz, int octaveCount, int binsPerOctave) {
    double topOctaveHz = lowHz * (1 << (octaveCount - 1));
    int skipped = 0;
    while (2 * topOctaveHz < 0.4 * sampleRate / (2 << skipped)) {
      skipped++;
    }
    halvings = skipped;
    if (hop % (1 << (halvings + octaveCount - 1)) != 0) {
      throw new IllegalArgumentException("The hop cannot be halved once for each octave");
    }
    double rate = sampleRate / (double) (1 << halvings);
    double ratio = Math.pow(2, 2.0 / binsPerOctave);
    double quality = (ratio + 1) / (ratio - 1);
    int fftSize = 2 * Integer.highestOneBit((int) (quality * rate / topOctaveHz));
    kernels = new Kernel[binsPerOctave];
    for (int bin = 0; bin < binsPerOctave; bin++) {
      double cyclesPerSample = topOctaveHz * Math.pow(2, bin / (double) binsPerOctave) / rate;
      kernels[bin] = kernel(cyclesPerSample, quality / cyclesPerSample, fftSize);
    }
    octaves = new Stft[octaveCount];
    for (int below = 0; below < octaveCount; below++) {
      octaves[below] =
          Stft.centred(Window.RECTANGULAR, fftSize, hop >> (halvings + below), fftSize);
    }
  }

  /** Magnitudes as {@code [frame][bin]}; frame {@code t} is centred on sample {@code t * hop}. */
  float[][] magnitude(float[] signal) {
    float[] current = signal;
    for (int i = 0; i < halvings; i++) {
      current = halve(current);
    }
    float[][][] lowestFirst = new float[octaves.length][][];
    int frames = octaves[0].frames(current.length);
    for (int below = 0; below < octaves.length; below++) {
      double gain = Math.sqrt(1 << below);
      lowestFirst[octaves.length - 1 - below] =
          Arrays.copyOf(
              octaves[below].mapSpectra(current, packed -> respond(packed, gain)), frames);
      current = halve(current);
    }
    return Frames.join(lowestFirst);
  }

  private float[] respond(float[] packed, double gain) {
    float[] magnitudes = new float[kernels.length];
    for (int bin = 0; bin < kernels.length; bin++) {
      float[] weights = kernels[bin].weights;
      int from = kernels[bin].from;
      float real = 0;
      float imaginary = 0;
      for (int i = 0; i < weights.length; i += 2) {
        real += weights[i] * packed[from + i] + weights[i + 1] * packed[from + i + 1];
        imaginary += weights[i] * packed[from + i + 1] - weights[i + 1] * packed[from + i];
      }
      magnitudes[bin] = (float) (gain * Math.sqrt(real * real + imaginary * imaginary));
    }
    return magnitudes;
  }

  private static Kernel kernel(double cyclesPerSample, double length, int fftSize) {
    float[] taper = Window.HANN.periodic((int) Math.ceil(length));
    float[] wavelet = new float[2 * fftSize];
    int start = (fftSize - taper.length) / 2;
    for (int n = 0; n < taper.length; n++) {
      double size = taper[n] * Math.sqrt(length) / taper.length / fftSize;
      wavelet[2 * (start + n)] = (float) (size * Math.cos(2 * Math.PI * cyclesPerSample * n));
      wavelet[2 * (start + n) + 1] = (float) (size * Math.sin(2 * Math.PI * cyclesPerSample * n));
    }
    new FloatFFT_1D(fftSize).complexForward(wavelet);
    int peak = 2 * (int) Math.round(cyclesPerSample * fftSize);
    double least = SPARSITY * Math.hypot(wavelet[peak], wavelet[peak + 1]);
    int from = peak;
    int to = peak;
    for (int i = 2; i < fftSize; i += 2) {
      if (Math.hypot(wavelet[i], wavelet[i + 1]) >= least) {
        from = Math.min(from, i);
        to = Math.max(to, i + 2);
      }
    }
    return new Kernel(from, Arrays.copyOfRange(wavelet, from, to));
  }

  /** Halves the sample rate without delay. */
  private static float[] halve(float[] signal) {
    int reach = 2 * HALF_BAND.length;
    float[] padded = new float[signal.length + 2 * reach];
    System.arraycopy(signal, 0, padded, reach, signal.length);
    float[] halved = new float[(signal.length + 1) / 2];
    for (int n = 0; n < halved.length; n++) {
      int centre = 2 * n + reach;
      float sum = 0.5f * padded[centre];
      for (int i = 0; i < HALF_BAND.length; i++) {
        sum += HALF_BAND[i] * (padded[centre - 2 * i - 1] + padded[centre + 2 * i + 1]);
      }
      halved[n] = sum;
    }
    return halved;
  }

  private static float[] halfBand(int count) {
    float[] taper = Window.HAMMING.periodic(4 * count);
    float[] taps = new float[count];
    for (int i = 0; i < count; i++) {
      int distance = 2 * i + 1;
      taps[i] =
          (float) ((i % 2 == 0 ? 1 : -1) / (Math.PI * distance)) * taper[2 * count + distance];
    }
    return taps;
  }
}
