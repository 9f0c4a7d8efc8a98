package dev.auscult.methods.cycles;

import dev.auscult.network.Manifest;

/**
 * How a manifest holds the class weights, so that serving needs none of the code that chose them.
 */
final class StoredClassWeights {
  static final String PREFIX = "weight.";

  private StoredClassWeights() {}

  /** One weight for each label, in order. */
  static float[] read(Manifest manifest) {
    float[] weights = new float[manifest.labels().size()];
    for (int i = 0; i < weights.length; i++) {
      weights[i] = (float) manifest.threshold(PREFIX + manifest.labels().get(i));
    }
    return weights;
  }
}
