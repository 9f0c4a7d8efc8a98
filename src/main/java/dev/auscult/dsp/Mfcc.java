package dev.auscult.dsp;

/**
 * Mel-frequency cepstral coefficients as librosa defines them: mel power in decibels, cut off 80 dB
 * below its peak, through an orthonormal DCT-II.
 */
public final class Mfcc {
  private static final double RANGE_DB = 80;

  private final FilterBank dct;

  /** Plans the first {@code coefficients} of a transform over {@code melBands}. */
  public Mfcc(int melBands, int coefficients) {
    float[][] basis = new float[coefficients][melBands];
    for (int band = 0; band < melBands; band++) {
      for (int k = 0; k < coefficients; k++) {
        double scale = Math.sqrt((k == 0 ? 1.0 : 2.0) / melBands);
        basis[k][band] = (float) (scale * Math.cos(Math.PI * k * (band + 0.5) / melBands));
      }
    }
    dct = new FilterBank(basis);
  }

  /** Mel power as {@code [frame][band]} to {@code [frame][coefficient]}. */
  public float[][] apply(float[][] melPower) {
    if (melPower.length == 0) {
      return new float[0][];
    }
    return Rows.transpose(dct.applyByBin(Rows.transpose(Frames.decibels(melPower, RANGE_DB))));
  }
}
