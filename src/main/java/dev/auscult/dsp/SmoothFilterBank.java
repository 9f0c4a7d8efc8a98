package dev.auscult.dsp;

import java.util.Arrays;
import org.apache.commons.math3.analysis.polynomials.PolynomialFunctionLagrangeForm;

/**
 * Weighted sums of spectrum bins, for bands that cover every bin with smooth, positive weights.
 *
 * <p>Within a block of bins, most such weights lie on the polynomial through a few of them. So the
 * block is first gathered onto those few nodes, once for all bands, which halves the arithmetic. A
 * band whose weights stray from the polynomial is summed bin by bin.
 */
final class SmoothFilterBank {
  private static final int BLOCK_BINS = 32;

  /** The bins nearest to Chebyshev's points, where interpolation errs least. */
  private static final double[] NODES = {0, 2, 6, 12, 19, 25, 29, 31};

  /** Lagrange's basis, as {@code [node][bin]}. */
  private static final float[][] BASIS = basis();

  /** The relative error allowed in a weight, which is about that of a sum in single precision. */
  private static final double TOLERANCE = 2e-6;

  /** {@code [block][band]}: a weight for each node, or else one for each bin. */
  private final float[][][] weights;

  private final boolean[][] atNodes;

  /** Takes weights as {@code [band][bin]}. */
  SmoothFilterBank(float[][] dense) {
    int bins = dense[0].length;
    weights = new float[(bins - 1) / BLOCK_BINS + 1][dense.length][];
    atNodes = new boolean[weights.length][dense.length];
    for (int block = 0; block < weights.length; block++) {
      int first = block * BLOCK_BINS;
      for (int band = 0; band < dense.length; band++) {
        float[] all = Arrays.copyOfRange(dense[band], first, Math.min(bins, first + BLOCK_BINS));
        atNodes[block][band] = all.length == BLOCK_BINS && isPolynomial(all);
        weights[block][band] = atNodes[block][band] ? nodesOf(all) : all;
      }
    }
  }

  /** {@code [bin][frame]} to {@code [band][frame]}. */
  float[][] applyByBin(float[][] spectra) {
    float[][] bands = new float[weights[0].length][spectra[0].length];
    float[][] gathered = new float[NODES.length][spectra[0].length];
    for (int block = 0; block < weights.length; block++) {
      int first = block * BLOCK_BINS;
      if (first + BLOCK_BINS <= spectra.length) {
        for (int node = 0; node < NODES.length; node++) {
          Arrays.fill(gathered[node], 0);
          Rows.addWeighted(gathered[node], BASIS[node], 0, BLOCK_BINS, spectra, first);
        }
      }
      for (int band = 0; band < bands.length; band++) {
        float[] row = weights[block][band];
        if (atNodes[block][band]) {
          Rows.addWeighted(bands[band], row, 0, row.length, gathered, 0);
        } else {
          Rows.addWeighted(bands[band], row, 0, row.length, spectra, first);
        }
      }
    }
    return bands;
  }

  private static boolean isPolynomial(float[] block) {
    float[] nodes = nodesOf(block);
    for (int bin = 0; bin < BLOCK_BINS; bin++) {
      double interpolated = 0;
      for (int node = 0; node < nodes.length; node++) {
        interpolated += (double) nodes[node] * BASIS[node][bin];
      }
      if (Math.abs(interpolated - block[bin]) > TOLERANCE * block[bin]) {
        return false;
      }
    }
    return true;
  }

  private static float[] nodesOf(float[] block) {
    float[] nodes = new float[NODES.length];
    for (int node = 0; node < nodes.length; node++) {
      nodes[node] = block[(int) NODES[node]];
    }
    return nodes;
  }

  private static float[][] basis() {
    float[][] basis = new float[NODES.length][BLOCK_BINS];
    for (int node = 0; node < NODES.length; node++) {
      double[] unit = new double[NODES.length];
      unit[node] = 1;
      for (int bin = 0; bin < BLOCK_BINS; bin++) {
        basis[node][bin] = (float) PolynomialFunctionLagrangeForm.evaluate(NODES, unit, bin);
      }
    }
    return basis;
  }
}
