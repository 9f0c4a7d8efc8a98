package dev.auscult.dsp;

import org.jtransforms.fft.FloatFFT_1D;

/** Changes the speed of a sound and keeps its pitch. */
public final class PhaseVocoder {
  private final int size;
  private final int hop;
  private final Stft stft;
  private final FloatFFT_1D fft;
  private final float[] taper;

  /** Plans Hann frames of this size that overlap by three quarters. */
  public PhaseVocoder(int fftSize) {
    size = fftSize;
    hop = fftSize / 4;
    stft = Stft.centred(Window.HANN, size, hop, size);
    fft = new FloatFFT_1D(size);
    taper = Window.HANN.periodic(size);
  }

  /** Plays a signal {@code rate} times as fast, so that its length is divided by the rate. */
  public float[] stretch(float[] signal, double rate) {
    float[][] spectra = stft.mapSpectra(signal, float[]::clone);
    float[] output = new float[(int) Math.round(signal.length / rate)];
    float[] coverage = new float[output.length];
    // Each bin's phase is a unit vector, turned by the angle between two neighbouring input frames.
    float[] phase = new float[size];
    for (int k = 2; k < size; k += 2) {
      phase[k] = 1;
      turn(phase, k, spectra[0][k], spectra[0][k + 1]);
    }
    for (int t = 0; t * rate < spectra.length; t++) {
      int before = (int) (t * rate);
      double share = t * rate - before;
      float[] a = spectra[before];
      float[] b = spectra[Math.min(before + 1, spectra.length - 1)];
      float[] frame = new float[size];
      for (int k = 2; k < size; k += 2) {
        double magnitude = (1 - share) * length(a[k], a[k + 1]) + share * length(b[k], b[k + 1]);
        frame[k] = (float) (magnitude * phase[k]);
        frame[k + 1] = (float) (magnitude * phase[k + 1]);
        turn(phase, k, b[k] * a[k] + b[k + 1] * a[k + 1], b[k + 1] * a[k] - b[k] * a[k + 1]);
      }
      fft.realInverse(frame, true);
      int start = t * hop - size / 2;
      for (int n = Math.max(0, -start); n < Math.min(size, output.length - start); n++) {
        output[start + n] += frame[n] * taper[n];
        coverage[start + n] += taper[n] * taper[n];
      }
    }
    for (int n = 0; n < output.length; n++) {
      output[n] /= Math.max(coverage[n], 1e-3f);
    }
    return output;
  }

  private static void turn(float[] phase, int k, double real, double imaginary) {
    double x = phase[k] * real - phase[k + 1] * imaginary;
    double y = phase[k] * imaginary + phase[k + 1] * real;
    double length = length(x, y);
    if (length > 0) {
      phase[k] = (float) (x / length);
      phase[k + 1] = (float) (y / length);
    }
  }

  private static double length(double x, double y) {
    return Math.sqrt(x * x + y * y);
  }
}
