package dev.auscult.methods.auscultnet.training;

import dev.auscult.methods.auscultnet.AuscultNet;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.Weights;
import dev.auscult.training.Settings;
import dev.auscult.training.data.Dataset;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The weights of an earlier bundle, for training to go on from. */
final class WarmStart {
  private WarmStart() {}

  /** The manifest's key for the fingerprint of a dataset's folds. */
  static String foldsKey(Dataset dataset) {
    return dataset.name().toLowerCase(Locale.ROOT) + "-folds";
  }

  /** Makes a bundle's width and number of folds the defaults. */
  static void preferShapeOf(ModelBundle bundle, Settings settings) {
    for (String key : List.of("width", "folds")) {
      Optional.ofNullable(bundle.manifest().training().get(key))
          .ifPresent(value -> settings.prefer(key, value));
    }
  }

  /** Refuses a bundle whose members would go on to score patients whom they have learned. */
  static Weights from(ModelBundle bundle, Ensemble ensemble, Folds folds) {
    if (!bundle.version().name().equals(AuscultNet.NAME)
        || !Ensemble.of(bundle.supervisedWeights()).equals(ensemble)) {
      throw new IllegalArgumentException(
          "The bundle to start from is not an auscultnet of this width and number of folds.");
    }
    Folds empty = Folds.of(List.of(), folds.count());
    for (Dataset dataset : Dataset.values()) {
      String none = empty.fingerprint(dataset);
      String then = bundle.manifest().training().getOrDefault(foldsKey(dataset), none);
      String now = folds.fingerprint(dataset);
      if (!then.equals(none) && !now.equals(none) && !then.equals(now)) {
        throw new IllegalArgumentException(
            ("The bundle to start from learned from other folds of %s, so cross-validation would score"
                    + " patients whom it has heard. Start from a bundle that never heard them.")
                .formatted(dataset));
      }
    }
    return bundle.supervisedWeights();
  }
}
