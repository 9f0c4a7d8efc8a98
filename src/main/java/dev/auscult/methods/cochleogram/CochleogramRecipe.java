package dev.auscult.methods.cochleogram;

import dev.auscult.methods.cycles.ClassWeights;
import dev.auscult.methods.cycles.CycleScoring;
import dev.auscult.methods.cycles.CycleTask;
import dev.auscult.methods.cycles.CycleValidation;
import dev.auscult.methods.cycles.DeviceFolds;
import dev.auscult.methods.cycles.MarkedCycle;
import dev.auscult.methods.cycles.PictureVariation;
import dev.auscult.network.Architecture;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Manifest;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.Network;
import dev.auscult.network.Weights;
import dev.auscult.training.Comparison;
import dev.auscult.training.Fit;
import dev.auscult.training.ModelCard;
import dev.auscult.training.Protocol;
import dev.auscult.training.Recipe;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.classification.Caveats;
import dev.auscult.training.classification.Metric;
import dev.auscult.training.data.Split;
import dev.auscult.training.metrics.RankTests;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Trains and scores {@code cochleogram-cnn}, and compares its three front ends. */
public final class CochleogramRecipe implements Recipe, Comparison {
  private static final double RATE = 1e-3;
  private static final int AVERAGING_STEPS = 300;

  /** Starts the settings of the shorter runs that each leave a device out. */
  private static final String FOLD = "fold-";

  private static final String SUMMARY =
      "Labels each breath cycle as one of: %s. It is the baseline CNN of Mang et al. (2023), over"
          + " the %s front end.";
  private static final String DEPARTURES =
      """
      - Audio passes through 4 kHz. The gammatone exponent has the minus sign that the paper omits.
      - The logarithm is ln(1 + power / m), where m is the band's median over the recording. A cycle \
      is padded to 6 s after the transform, not before it.
      - Both convolutions stride 3 along time, as in the authors' code. The second pool leaves ten \
      steps of time, where a 2×2 pool would make a 59 MB model. The leaky ReLU's slope is 0.1.
      - It trains on the marked breaths of SPRSound as well as ICBHI, where the data holds both. \
      Patients are kept apart, and classes and datasets are drawn equally often. The paper draws \
      folds over ICBHI's cycles.
      - With `variation=on`, a training picture starts anywhere in its cycle, is stretched in time, \
      may be blended with a normal cycle, and is moved in pitch, changed in contrast and masked. The \
      paper has no augmentation.
      - The schedule, given below, is shorter than the paper's 30 passes over the data, with a \
      warm-up and cosine decay of its rate. The weights are a running average over 300 steps.
      """
          + DeviceFolds.DEPARTURE;

  @Override
  public String name() {
    return "cochleogram-cnn";
  }

  @Override
  public void train(Run run, Path directory) {
    FrontEnd frontEnd =
        FrontEnd.named(run.settings().choice("front-end", "cochleogram", "stft", "mel"));
    CycleTask task = task(run, CycleTask.FOUR_CLASS);
    Schedule schedule = Schedule.of(run.settings(), "", 8, 700, RATE);
    Schedule foldSchedule =
        Schedule.of(run.settings(), FOLD, 1, Math.max(1, schedule.steps() / 5), RATE);
    boolean varied = PictureVariation.chosen(run.settings());
    run.settings().refuseUnknown();

    Split split = MarkedCycle.split(run.corpus().development(), run.seed());
    List<MarkedCycle> cycles = MarkedCycle.in(split.training());
    List<MarkedCycle> validation = MarkedCycle.forValidation(split.heldOut(), run.seed());
    var training =
        new CochleogramTraining(
            run.without(FOLD), frontEnd, task, schedule.averagedOver(AVERAGING_STEPS));
    Fit fit = training.fit(name(), MarkedCycle.balanced(cycles, task), varied, validation);
    Answers answers = training.answers(fit.weights(), validation);
    CochleogramTraining shorter = training.on(run, foldSchedule.averagedOver(AVERAGING_STEPS));
    DeviceFolds devices =
        DeviceFolds.train(
            task,
            split,
            run.seed(),
            (fold, own, unseen) -> {
              Weights weights =
                  shorter.fit(fold, MarkedCycle.balanced(own, task), varied, unseen).weights();
              return asked -> shorter.answers(weights, asked);
            });
    ClassWeights chosen = devices.choose(answers);

    Manifest manifest =
        Manifest.of(
            name(),
            frontEnd.parameters(),
            task.labels(),
            chosen.thresholds(task),
            run.description());
    Architecture architecture = frontEnd.network(task.labels().size());
    new ModelCard(
            ModelBundle.write(directory, manifest, architecture, fit.weights()),
            SUMMARY.formatted(String.join(", ", task.labels()), frontEnd.setting()))
        .section("Limits", CycleScoring.LIMITS)
        .section("Departures from the paper", DEPARTURES)
        .data(split.training(), split.heldOut())
        .training(Map.of(name(), fit), CycleValidation.SCORE)
        .validation(devices.board(answers))
        .write();
  }

  @Override
  public Scoreboard evaluate(Run run, ModelBundle bundle, Protocol protocol) {
    FrontEnd frontEnd = CochleogramCnn.frontEndOf(bundle);
    CycleTask task = CycleTask.withLabels(bundle.manifest().labels());
    if (protocol == Protocol.PATIENT_DISJOINT) {
      run.settings().refuseUnknown();
      Architecture architecture = frontEnd.network(task.labels().size());
      try (Network network = new FrozenNetwork(architecture, bundle.weights(), run.compute())) {
        return new CycleScoring(run, task, CochleogramCnn.classifier(frontEnd), network)
            .patientDisjoint(ClassWeights.of(bundle.manifest()));
      }
    }
    Scoreboard board = new Scoreboard();
    List<Answers> folds = crossValidate(run, frontEnd, task(run, task));
    Answers pooled = Answers.pooled(folds);
    CycleScoring.report(board, "ICBHI, " + folds.size() + " folds over cycles", pooled);
    pooled.draw(board, "paper", "ICBHI, folds over cycles");
    noteProtocol(board, run);
    return board;
  }

  @Override
  public Scoreboard compare(Run run, Supplier<ModelBundle> bundle) {
    Scoreboard board = new Scoreboard();
    CycleTask task = task(run, CycleTask.FOUR_CLASS);
    double[] cochleogram = {};
    for (FrontEnd frontEnd : FrontEnd.values()) {
      List<Answers> folds = crossValidate(run, frontEnd, task);
      Answers.pooled(folds).report(board, frontEnd.setting(), Metric.ACCURACY, Metric.SCORE);
      double[] accuracy = folds.stream().mapToDouble(fold -> fold.score(Metric.ACCURACY)).toArray();
      if (frontEnd == FrontEnd.COCHLEOGRAM) {
        cochleogram = accuracy;
      } else {
        String pair = "cochleogram against " + frontEnd.setting();
        board.add(
            pair, "Mann-Whitney p", RankTests.mannWhitney(cochleogram, accuracy), folds.size());
        board.add(pair, "Wilcoxon p", RankTests.wilcoxon(cochleogram, accuracy), folds.size());
      }
    }
    board.note("The rank tests are two-sided, over the accuracy of each fold.");
    noteProtocol(board, run);
    return board;
  }

  private static List<Answers> crossValidate(Run run, FrontEnd frontEnd, CycleTask task) {
    // Six is the fewest folds with which the Wilcoxon test can reach 0.05. The paper has ten.
    int folds = run.settings().atLeast("folds", 6, 2);
    Schedule schedule = Schedule.of(run.settings(), "", 1, 120, RATE);
    run.settings().refuseUnknown();
    return new CochleogramTraining(run, frontEnd, task, schedule).crossValidate(folds);
  }

  private static void noteProtocol(Scoreboard board, Run run) {
    board.note("Each fold trains a new model, with " + run.description() + ".");
    board.note(Caveats.SHARED_PATIENTS);
    Caveats.noteIcbhiSubset(board, run.corpus());
  }

  private static CycleTask task(Run run, CycleTask fallback) {
    String[] choices =
        Stream.concat(Stream.of(fallback), Stream.of(CycleTask.values()))
            .distinct()
            .map(one -> one.name().toLowerCase(Locale.ROOT).replace('_', '-'))
            .toArray(String[]::new);
    String task = run.settings().choice("task", choices);
    return CycleTask.valueOf(task.toUpperCase(Locale.ROOT).replace('-', '_'));
  }
}
