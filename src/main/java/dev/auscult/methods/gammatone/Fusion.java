package dev.auscult.methods.gammatone;

import dev.auscult.network.Probabilities;
import java.util.Arrays;
import java.util.Locale;

/** How the two networks' probabilities become one row; or one of them alone, to compare. */
enum Fusion {
  C_DNN,
  AUTOENCODER,
  MAX,
  MEAN,
  PRODUCT;

  static Fusion named(String setting) {
    return valueOf(setting.toUpperCase(Locale.ROOT).replace('-', '_'));
  }

  String setting() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** From the ensemble's two rows, one after the other. */
  float[] fuse(float[] both) {
    int classes = both.length / 2;
    float[] fused = Arrays.copyOf(both, classes);
    for (int i = 0; i < classes; i++) {
      float first = both[i];
      float second = both[classes + i];
      fused[i] =
          switch (this) {
            case C_DNN -> first;
            case AUTOENCODER -> second;
            case MAX -> Math.max(first, second);
            case MEAN -> (first + second) / 2;
            case PRODUCT -> first * second;
          };
    }
    return Probabilities.normalised(fused);
  }
}
