package dev.auscult.dsp;

import org.apache.commons.math3.complex.Complex;
import org.apache.commons.math3.complex.ComplexUtils;

/**
 * Ellis's (2009) approximation of a gammatone filter bank: STFT magnitudes weighted by the
 * frequency response of each of Slaney's fourth-order gammatone filters.
 */
public final class Gammatonegram {
  private static final double EAR_Q = 9.26449;
  private static final double MIN_BANDWIDTH_HZ = 24.7;

  private final Stft stft;
  private final SmoothFilterBank weights;

  /**
   * Centres are evenly spaced in ERB rate from {@code lowHz} up to, but without, {@code highHz}.
   */
  public Gammatonegram(Stft stft, int sampleRate, int bands, double lowHz, double highHz) {
    this.stft = stft;
    double corner = EAR_Q * MIN_BANDWIDTH_HZ;
    float[][] responses = new float[bands][stft.bins()];
    for (int band = 0; band < bands; band++) {
      double growth = Math.pow((highHz + corner) / (lowHz + corner), band / (double) bands);
      double centreHz = (lowHz + corner) * growth - corner;
      double bandwidthHz = 1.019 * (centreHz / EAR_Q + MIN_BANDWIDTH_HZ);
      double radius = Math.exp(-2 * Math.PI * bandwidthHz / sampleRate);
      double centre = 2 * Math.PI * centreHz / sampleRate;
      double gain = response(radius, centre, centre);
      for (int k = 0; k < stft.bins(); k++) {
        responses[band][k] =
            (float) (response(radius, centre, Math.PI * k / (stft.bins() - 1)) / gain);
      }
    }
    this.weights = new SmoothFilterBank(responses);
  }

  /** Linear magnitudes as {@code [frame][band]}. */
  public float[][] apply(float[] signal) {
    return stft.mapPower(signal, power -> weights.applyByBin(Rows.takeRoots(power)));
  }

  /** The size of the response of four real zeros over a fourfold pole pair; angles in radians. */
  private static double response(double radius, double centre, double angle) {
    Complex z = ComplexUtils.polar2Complex(1, angle);
    Complex pole = ComplexUtils.polar2Complex(radius, centre);
    double zeros = 1;
    for (double spread : new double[] {Math.sqrt(2) + 1, Math.sqrt(2) - 1}) {
      zeros *= z.subtract(pole.getReal() + spread * pole.getImaginary()).abs();
      zeros *= z.subtract(pole.getReal() - spread * pole.getImaginary()).abs();
    }
    return zeros / Math.pow(z.subtract(pole).abs() * z.subtract(pole.conjugate()).abs(), 4);
  }
}
