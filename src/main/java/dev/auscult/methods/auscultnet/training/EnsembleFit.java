package dev.auscult.methods.auscultnet.training;

import dev.auscult.methods.auscultnet.AuscultNet;
import dev.auscult.network.Loss;
import dev.auscult.network.Weights;
import dev.auscult.training.Batch;
import dev.auscult.training.Fit;
import dev.auscult.training.Lesson;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Settings;
import dev.auscult.training.Trainer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** Fits the members to the labels: a long stage, and a short one with more synthetic breaths. */
final class EnsembleFit {
  /** Starts the settings of the short stage, which can change without repeating the long one. */
  private static final String FINISH = "finish-";

  /** The setting for how far the weights move towards those of the short stage. */
  private static final String BLEND = "blend";

  private record Stage(String name, Schedule schedule, double smooth) {}

  private final Ensemble ensemble;
  private final List<Crops> crops;
  private final int pairs;
  private final double l2;
  private final Stage main;
  private final Stage finish;
  private final float blend;

  /**
   * Reads its settings.
   *
   * @param crops of each fold
   */
  EnsembleFit(Settings settings, Ensemble ensemble, List<Crops> crops) {
    double dropout = settings.number("dropout", 0);
    if (dropout >= 0.5) {
      throw new IllegalArgumentException("The setting dropout must be under 0.5.");
    }
    this.ensemble =
        new Ensemble(new Layout(ensemble.layout().channels(), dropout), ensemble.prefixes());
    this.crops = crops;
    // A member's batch is drawn in pairs, and evenly from the folds that it learns from.
    pairs = (int) Math.ceil(settings.count("batch", 16) / (2.0 * (crops.size() - 1)));
    // The loss is a mean over the members, so each one's gradient is that much smaller.
    l2 = settings.number("l2", 1e-4) / crops.size();
    Schedule schedule =
        Schedule.cosine(
                settings.count("epochs", 5),
                settings.count("steps", 500),
                settings.number("rate", 3e-3))
            .averagedOver(settings.count("averaging", 200));
    main = new Stage(AuscultNet.NAME, schedule, settings.number("smooth", 0));
    int finishSteps = settings.count(FINISH + "steps", Math.max(1, schedule.steps() / 12));
    finish =
        new Stage(
            AuscultNet.NAME + "-finish",
            Schedule.cosine(1, finishSteps, settings.number(FINISH + "rate", 4e-4))
                .averagedOver(schedule.averagingSteps()),
            settings.number(FINISH + "smooth", 0.08));
    blend = (float) Math.min(1, settings.number(BLEND, 0.5));
  }

  /** The schedule of the long stage. */
  Schedule schedule() {
    return main.schedule;
  }

  /** A batch of the long stage. It has as many windows of each fold. */
  List<Batch> windows(Random random) {
    return draw(main, random).stream().flatMap(List::stream).toList();
  }

  /**
   * Trains, or resumes from the checkpoints.
   *
   * @param progress scores the weights for the learning curve
   */
  Fit fit(Run run, Weights start, ToDoubleFunction<Weights> progress) {
    // A new network would doubt the labels of every sound that it has not yet learned to hear.
    Loss loss = Targets.loss(!start.byName().isEmpty());
    Fit first = Trainer.fitToEnd(run.without(FINISH, BLEND), lesson(main, loss, start), progress);
    if (blend == 0) {
      return first;
    }
    Fit second =
        Trainer.fitToEnd(run.without(BLEND), lesson(finish, loss, first.weights()), progress);
    Weights blended = first.weights().towards(second.weights(), blend);
    List<Fit.Epoch> curve = new ArrayList<>(first.curve());
    Fit.Epoch last = second.best();
    curve.add(
        new Fit.Epoch(
            curve.size() + 1, last.loss(), progress.applyAsDouble(blended), last.seconds()));
    return new Fit(blended, curve, true);
  }

  private Lesson lesson(Stage stage, Loss loss, Weights start) {
    Function<Random, Batch> batches = random -> Ensemble.batch(draw(stage, random));
    return new Lesson(
        stage.name,
        ensemble,
        loss,
        l2,
        start,
        stage.schedule,
        batches,
        wholeEnsemble -> Double.NaN);
  }

  private List<List<Batch>> draw(Stage stage, Random random) {
    return crops.stream().map(fold -> fold.draw(pairs, stage.smooth, random)).toList();
  }
}
