package dev.auscult.training.classification;

import dev.auscult.network.FloatTensor;
import java.util.List;

/** The released name of {@link dev.auscult.network.Probabilities}, which serving code uses too. */
public final class Probabilities {
  private Probabilities() {}

  public static float[] oneHot(int index, int classes) {
    return dev.auscult.network.Probabilities.oneHot(index, classes);
  }

  public static int highest(float[] row) {
    return dev.auscult.network.Probabilities.highest(row);
  }

  public static float[] mean(List<FloatTensor> outputs) {
    return dev.auscult.network.Probabilities.mean(outputs);
  }

  public static float[] product(float[] first, float[] second) {
    return dev.auscult.network.Probabilities.product(first, second);
  }

  public static float[] normalised(float[] row) {
    return dev.auscult.network.Probabilities.normalised(row);
  }
}
