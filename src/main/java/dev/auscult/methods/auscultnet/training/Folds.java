package dev.auscult.methods.auscultnet.training;

import dev.auscult.digest.Sha256;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.Split;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Patients dealt into folds for cross-validation. */
record Folds(List<List<Example>> examples) {
  /** Apart from the training seed, so that runs with different seeds can be compared. */
  private static final long SEED = 0;

  /** Deals each dataset alone, so that leaving one out does not reshuffle the others. */
  static Folds of(List<Example> examples, int count) {
    List<List<Example>> folds =
        Stream.<List<Example>>generate(ArrayList::new).limit(count).toList();
    for (Dataset dataset : Dataset.values()) {
      List<Example> own = examples.stream().filter(one -> one.dataset() == dataset).toList();
      if (!own.isEmpty()) {
        List<Split> splits = Split.byPatient(own, count, one -> one.sounds().toString(), SEED);
        for (int fold = 0; fold < count; fold++) {
          folds.get(fold).addAll(splits.get(fold).heldOut());
        }
      }
    }
    return new Folds(folds);
  }

  int count() {
    return examples.size();
  }

  List<Example> of(int fold) {
    return examples.get(fold);
  }

  List<Example> all() {
    return examples.stream().flatMap(List::stream).toList();
  }

  /** Changes when any patient of a dataset is added, dropped or moved to another fold. */
  String fingerprint(Dataset dataset) {
    List<List<String>> patients =
        examples.stream()
            .map(
                fold ->
                    fold.stream()
                        .filter(one -> one.dataset() == dataset)
                        .map(Example::patientId)
                        .distinct()
                        .sorted()
                        .toList())
            .toList();
    return Sha256.hex(patients.toString()).substring(0, 12);
  }
}
