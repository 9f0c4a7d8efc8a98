package dev.auscult.network;

import java.util.List;

/** Arithmetic on rows of class probabilities. */
public final class Probabilities {
  private Probabilities() {}

  /** Certainty of one class. */
  public static float[] oneHot(int index, int classes) {
    float[] row = new float[classes];
    row[index] = 1;
    return row;
  }

  /** The index of the largest value; of equals, the first. */
  public static int highest(float[] row) {
    int best = 0;
    for (int i = 1; i < row.length; i++) {
      best = row[i] > row[best] ? i : best;
    }
    return best;
  }

  /** The mean of a network's outputs for the parts of one input. */
  public static float[] mean(List<FloatTensor> outputs) {
    float[] mean = new float[outputs.get(0).values().length];
    for (FloatTensor output : outputs) {
      for (int i = 0; i < mean.length; i++) {
        mean[i] += output.values()[i] / outputs.size();
      }
    }
    return mean;
  }

  /** The product of two rows, class by class, scaled to add up to 1. */
  public static float[] product(float[] first, float[] second) {
    float[] product = new float[first.length];
    for (int i = 0; i < product.length; i++) {
      product[i] = first[i] * second[i];
    }
    return normalised(product);
  }

  /** Scaled to add up to 1. A row of zeros becomes even. */
  public static float[] normalised(float[] row) {
    float sum = 0;
    for (float value : row) {
      sum += value;
    }
    float[] shares = new float[row.length];
    for (int i = 0; i < row.length; i++) {
      shares[i] = sum > 0 ? row[i] / sum : 1f / row.length;
    }
    return shares;
  }
}
