package dev.auscult.methods.bigru;

import dev.auscult.analysis.Sound;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Loss;
import dev.auscult.network.Network;
import dev.auscult.network.Weights;
import dev.auscult.training.Batch;
import dev.auscult.training.Fit;
import dev.auscult.training.Lesson;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Trainer;
import dev.auscult.training.data.DataException;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.InterferenceClip;
import dev.auscult.training.data.Split;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;

/** Fits a variant to crops, and chooses its thresholds. */
final class BigruTraining {
  private static final int VALIDATION_FOLDS = 6;
  private static final int VALIDATION_RECORDINGS_PER_KIND = 50;
  private static final int PLATEAU_EPOCHS = 10;
  private static final int PATIENCE = 50;
  private static final int AVERAGING_STEPS = 500;

  /** How many crops make a batch, and how many frames a crop. */
  record Plan(Schedule schedule, int batchSize, int frames) {}

  /** A fitted network with its thresholds, and the validation recordings that chose them. */
  record Trained(Fit fit, Thresholds thresholds, Detections validation) {}

  private final Run run;
  private final Plan plan;
  private final Split split;
  private final BigruCrops crops;
  private final List<Example> validation;

  BigruTraining(Run run, Plan plan, Function<Split, Teacher> teaching) {
    this.run = run;
    this.plan = plan;
    Split marked =
        Split.byPatient(
                marked(run.corpus().development()),
                VALIDATION_FOLDS,
                one -> Boolean.toString(one.holds(Sound.WHEEZE)),
                run.seed())
            .get(0);
    if (holding(marked.training(), true).isEmpty() || holding(marked.heldOut(), true).isEmpty()) {
      throw new DataException(
          "Too few patients have a marked wheeze to train and validate: six are enough.");
    }
    Teacher teacher = teaching.apply(marked);
    this.split =
        new Split(
            Stream.concat(marked.training().stream(), teacher.markedWheezes().stream()).toList(),
            marked.heldOut());
    this.crops = new BigruCrops(run, split.training(), teacher, plan.frames);
    List<Example> heldOut = new ArrayList<>(split.heldOut());
    Collections.shuffle(heldOut, new Random(run.seed()));
    this.validation =
        Stream.of(true, false)
            .flatMap(kind -> holding(heldOut, kind).stream().limit(VALIDATION_RECORDINGS_PER_KIND))
            .toList();
  }

  /** The recordings whose sounds are timed, of which there must be some. */
  static List<Example> marked(List<Example> examples) {
    List<Example> marked =
        examples.stream()
            .filter(one -> one.marking() == Example.Marking.EVENTS && one.labelled())
            .toList();
    if (marked.isEmpty()) {
      throw new DataException(
          "This step needs recordings with timed sounds, in the layout of SPRSound or HF_Lung. The"
              + " data has none on this side of its split.");
    }
    return marked;
  }

  static List<Example> holding(List<Example> examples, boolean wheeze) {
    return examples.stream().filter(one -> one.holds(Sound.WHEEZE) == wheeze).toList();
  }

  Split split() {
    return split;
  }

  List<InterferenceClip> interference() {
    return crops.clips();
  }

  Trained fit(BigruNetwork variant, Weights start) {
    Fit fit =
        Trainer.fit(
            run,
            new Lesson(
                variant.setting(),
                variant.unrolledOver(plan.frames),
                Loss.SIGMOID_CROSS_ENTROPY,
                0,
                start,
                plan.schedule
                    .averagedOver(AVERAGING_STEPS)
                    .slowingAfter(PLATEAU_EPOCHS)
                    .withPatience(PATIENCE),
                random ->
                    Batch.of(
                        Stream.generate(() -> crops.draw(random)).limit(plan.batchSize).toList()),
                network -> Detections.of(network, run.corpus(), validation).segmentRoc().area()));
    try (Network network = new FrozenNetwork(variant, fit.weights(), run.compute())) {
      // The paper takes the best accuracy, but where events are rare that is to find none at all.
      Detections heard = Detections.of(network, run.corpus(), split.heldOut());
      return new Trained(fit, heard.bestThresholds(), heard);
    }
  }
}
