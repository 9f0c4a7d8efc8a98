package dev.auscult.methods.cycles;

import dev.auscult.analysis.Cycle;
import dev.auscult.training.classification.Sampler;
import dev.auscult.training.data.DataException;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.Split;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/** One labelled breath of a recording. */
public record MarkedCycle(Example example, Cycle cycle) {
  /** HF_Lung marks each sound apart from its breath, and KAUH marks nothing. */
  private static final Set<Dataset> MARKING_BREATHS = Set.of(Dataset.ICBHI, Dataset.SPRSOUND);

  private static final int VALIDATION_FOLDS = 6;
  private static final int VALIDATION_CYCLES_PER_DATASET = 800;

  /** The recordings that hold marked breaths, of which there must be some. */
  public static List<Example> recordings(List<Example> examples) {
    List<Example> marked =
        examples.stream()
            .filter(one -> MARKING_BREATHS.contains(one.dataset()))
            .filter(one -> one.labelled() && !one.marks().isEmpty())
            .toList();
    if (marked.isEmpty()) {
      throw new DataException(
          "This step needs recordings with marked breaths, in the layout of ICBHI or SPRSound. The"
              + " data has none on this side of its split.");
    }
    return marked;
  }

  /** Sets a sixth of the patients aside for validation, and a third of ICBHI's, who are few. */
  public static Split split(List<Example> examples, long seed) {
    List<Example> marked = recordings(examples);
    List<Split> folds =
        Split.byPatient(marked, VALIDATION_FOLDS, one -> one.dataset() + " " + one.sounds(), seed);
    Set<Example> held = new HashSet<>(folds.get(0).heldOut());
    folds.get(VALIDATION_FOLDS / 2).heldOut().stream()
        .filter(one -> one.dataset() == Dataset.ICBHI)
        .forEach(held::add);
    return new Split(
        marked.stream().filter(one -> !held.contains(one)).toList(),
        marked.stream().filter(held::contains).toList());
  }

  public static List<MarkedCycle> in(List<Example> examples) {
    return examples.stream()
        .flatMap(example -> example.marks().stream().map(mark -> new MarkedCycle(example, mark)))
        .toList();
  }

  /** A sample small enough to score after every epoch, as large for each dataset as it allows. */
  public static List<MarkedCycle> forValidation(List<Example> examples, long seed) {
    List<MarkedCycle> all = new ArrayList<>(in(examples));
    Collections.shuffle(all, new Random(seed));
    return MARKING_BREATHS.stream()
        .flatMap(
            dataset ->
                all.stream()
                    .filter(one -> one.example.dataset() == dataset)
                    .limit(VALIDATION_CYCLES_PER_DATASET))
        .sorted(Comparator.comparing(one -> one.example.name()))
        .toList();
  }

  /** Draws the classes equally often, and within each class the datasets. */
  public static Sampler<MarkedCycle> balanced(List<MarkedCycle> cycles, CycleTask task) {
    return Sampler.balanced(cycles, one -> one.truth(task), one -> one.example.dataset());
  }

  public int truth(CycleTask task) {
    return task.indexOf(cycle.label());
  }
}
