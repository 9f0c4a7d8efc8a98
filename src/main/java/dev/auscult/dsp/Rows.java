package dev.auscult.dsp;

import java.util.Arrays;

/** Arithmetic on whole rows, in loops that the JIT compiles to vector instructions. */
final class Rows {
  private Rows() {}

  /**
   * Adds {@code weights[i] * rows[offset + i]} to {@code sum}, for i from {@code from} up to {@code
   * to}. The JIT does not vectorise a dot product, because that would reorder the sum.
   */
  static void addWeighted(
      float[] sum, float[] weights, int from, int to, float[][] rows, int offset) {
    int i = from;
    for (; i + 4 <= to; i += 4) {
      addFour(sum, weights, i, rows, offset + i);
    }
    for (; i < to; i++) {
      add(sum, weights[i], rows[offset + i]);
    }
  }

  /** Replaces each value by its square root, and returns the rows. */
  static float[][] takeRoots(float[][] rows) {
    for (float[] row : rows) {
      takeRoots(row);
    }
    return rows;
  }

  static float[][] transpose(float[][] rows) {
    float[][] columns = new float[rows[0].length][];
    Arrays.setAll(columns, index -> column(rows, index));
    return columns;
  }

  /** One value of every row. */
  static float[] column(float[][] rows, int index) {
    float[] column = new float[rows.length];
    for (int i = 0; i < column.length; i++) {
      column[i] = rows[i][index];
    }
    return column;
  }

  private static void takeRoots(float[] row) {
    for (int j = 0; j < row.length; j++) {
      row[j] = (float) Math.sqrt(row[j]);
    }
  }

  private static void add(float[] sum, float weight, float[] row) {
    for (int j = 0; j < sum.length; j++) {
      sum[j] += weight * row[j];
    }
  }

  private static void addFour(float[] sum, float[] weights, int weight, float[][] rows, int row) {
    float w0 = weights[weight];
    float w1 = weights[weight + 1];
    float w2 = weights[weight + 2];
    float w3 = weights[weight + 3];
    float[] x0 = rows[row];
    float[] x1 = rows[row + 1];
    float[] x2 = rows[row + 2];
    float[] x3 = rows[row + 3];
    for (int j = 0; j < sum.length; j++) {
      sum[j] += (w0 * x0[j] + w1 * x1[j]) + (w2 * x2[j] + w3 * x3[j]);
    }
  }
}
