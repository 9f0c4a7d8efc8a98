package dev.auscult.methods.diseases;

import static dev.auscult.methods.diseases.DiseaseTraining.originals;

import dev.auscult.dsp.BandScale;
import dev.auscult.methods.diseases.DiseaseTraining.Take;
import dev.auscult.methods.diseases.DiseaseTraining.Trained;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.Weights;
import dev.auscult.training.Run;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.classification.Caveats;
import dev.auscult.training.classification.Fold;
import dev.auscult.training.classification.Metric;
import dev.auscult.training.classification.Sampler;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.Split;
import dev.auscult.training.metrics.Estimate;
import java.util.ArrayList;
import java.util.List;

/** Scores a disease classifier with patients kept apart, and as its paper did. */
public final class DiseaseProtocols {
  private static final Metric[] METRICS = {
    Metric.BALANCED_ACCURACY, Metric.ACCURACY, Metric.PRECISION, Metric.F1
  };

  /** When a paper made its augmented copies. */
  public enum Augmenting {
    AFTER_THE_SPLIT,
    /** Copies of one recording then fall on both sides. */
    BEFORE_THE_SPLIT
  }

  private final DiseaseTraining training;
  private final Run run;

  public DiseaseProtocols(DiseaseTraining training) {
    this.training = training;
    this.run = training.run();
  }

  /**
   * Scores a bundle on ICBHI's test patients, and on KAUH where the data holds it.
   *
   * @param folds above 1, also trains afresh in a cross-validation over all ICBHI patients
   */
  public Scoreboard patientDisjoint(ModelBundle bundle, int folds) {
    Scoreboard board = new Scoreboard();
    Weights weights = bundle.weights();
    BandScale scale = DiseaseMethod.scaleOf(bundle);
    List<Example> test = training.diagnosedIcbhi(run.corpus().test());
    List<Example> known = training.diagnosed(run.corpus().development(), Dataset.ICBHI);
    Answers answers = training.answers(weights, scale, originals(test));
    report(board, "ICBHI test", answers, training.guess(new Split(known, test)));
    answers.draw(board, "test", "ICBHI test patients");
    if (folds > 1) {
      Answers pooled = crossValidate(folds);
      Answers guessed = Answers.pooled(splits(folds).stream().map(training::guess).toList());
      report(board, "ICBHI, " + folds + " folds by patient", pooled, guessed);
      pooled.draw(board, "folds", "All ICBHI patients, cross-validated");
    }
    List<Example> elsewhere = training.diagnosed(run.corpus().examples(), Dataset.KAUH);
    if (!elsewhere.isEmpty()) {
      training
          .answers(weights, scale, originals(elsewhere))
          .report(board, "KAUH, never trained on", Metric.BALANCED_ACCURACY, Metric.ACCURACY);
    }
    board.note("Balanced accuracy and the macro scores average over the classes that occur.");
    Caveats.noteIcbhiSubset(board, run.corpus());
    return board;
  }

  /** Scores a new model by {@link #randomSplit}. */
  public Scoreboard paper(Augmenting augmenting) {
    Scoreboard board = new Scoreboard();
    Answers answers = randomSplit(augmenting);
    answers.report(board, "ICBHI, a random fifth", METRICS);
    answers.draw(board, "paper", "ICBHI, random split");
    board.note(Caveats.SHARED_PATIENTS);
    Caveats.noteIcbhiSubset(board, run.corpus());
    return board;
  }

  /** Each ICBHI recording's answer from a model that never heard its patient. */
  public Answers crossValidate(int folds) {
    List<Answers> answers = new ArrayList<>();
    for (Split split : splits(folds)) {
      Trained trained =
          training.fit("fold " + (answers.size() + 1), training.withValidation(split.training()));
      answers.add(
          training.answers(trained.fit().weights(), trained.scale(), originals(split.heldOut())));
    }
    return Answers.pooled(answers);
  }

  /** Trains on a random 70 % in their natural proportions, validates on 10 %, answers on 20 %. */
  public Answers randomSplit(Augmenting augmenting) {
    List<Example> examples = training.diagnosedIcbhi(run.corpus().examples());
    boolean first = augmenting == Augmenting.BEFORE_THE_SPLIT;
    Fold<Take> outer = firstFold(first ? training.augmented(examples) : originals(examples), 5);
    Fold<Take> inner = firstFold(outer.training(), 8);
    List<Take> takes =
        first
            ? inner.training()
            : training.augmented(inner.training().stream().map(Take::example).toList());
    Trained trained = training.fit("random split", takes, Sampler.uniform(takes), inner.heldOut());
    return training.answers(trained.fit().weights(), trained.scale(), outer.heldOut());
  }

  private Fold<Take> firstFold(List<Take> takes, int folds) {
    return Fold.ignoringPatients(takes, folds, take -> training.label(take.example()), run.seed())
        .get(0);
  }

  private List<Split> splits(int folds) {
    return training.byPatient(training.diagnosedIcbhi(run.corpus().examples()), folds);
  }

  static void report(Scoreboard board, String group, Answers answers, Answers guessed) {
    Metric judged = Metric.BALANCED_ACCURACY;
    answers.report(board, group, METRICS);
    guessed.report(board, group + ", guess from device and age", judged);
    Estimate estimate = answers.estimate(judged);
    String what = group + ", " + judged.title();
    board.note(Caveats.against(what, estimate, "the trivial baseline", answers.trivial(judged)));
    board.note(
        Caveats.against(what, estimate, "the guess from device and age", guessed.score(judged)));
  }
}
