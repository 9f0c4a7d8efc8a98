package dev.auscult.methods.gammatone;

import static dev.auscult.methods.cycles.CycleTask.FOUR_CLASS;
import static dev.auscult.methods.gammatone.GammatoneNetworks.ENSEMBLE;

import dev.auscult.methods.cycles.ClassWeights;
import dev.auscult.methods.cycles.CycleScoring;
import dev.auscult.methods.cycles.CycleValidation;
import dev.auscult.methods.cycles.DeviceFolds;
import dev.auscult.methods.cycles.MarkedCycle;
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
import dev.auscult.training.Settings;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.classification.Caveats;
import dev.auscult.training.classification.Metric;
import dev.auscult.training.data.Split;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Trains and scores {@code gammatone-ensemble}, and compares its networks and fusions. */
public final class GammatoneRecipe implements Recipe, Comparison {
  /** Starts the settings of the shorter runs that each leave a device out. */
  private static final String FOLD = "fold-";

  private static final String SUMMARY =
      """
      Labels each breath cycle as normal, crackle, wheeze or both. It is the ensemble of Pham, Ngo \
      et al. (2021): a C-DNN, and an autoencoder's encoder with an MLP, over a gammatonegram. The \
      decoder is not shipped.\
      """;
  private static final String DEPARTURES =
      """
      - Audio passes through 4 kHz, where the band of 100 to 2,000 Hz is a high-pass.
      - The logarithm is ln(1 + magnitude / m), where m is the band's median over the recording.
      - It trains on the marked breaths of SPRSound as well as ICBHI, where the data holds both, \
      each drawn equally often. The paper uses ICBHI alone.
      - The schedules, given below, are far shorter than the paper's 100 epochs. To learn in that \
      time the rates are above its 1e-4, with a warm-up and cosine decay, batches are smaller than its \
      50, and a primer comes first: the C-DNN learns from quarter patches before it has whole ones.
      - The C-DNN starts with its global maxima centred and its output at zero. Each classifier's \
      weights are a running average over 300 steps.
      - With `variation=on`, a training patch is moved in pitch, changed in contrast and masked, \
      before the paper's mixup.
      - The mixup weight is drawn from Beta(0.4, 0.4). The MLP's inputs are mixed as embeddings, not \
      as patches. The autoencoder has no L2 term.
      """
          + DeviceFolds.DEPARTURE;
  private static final String NO_WEIGHTS =
      "The paper's protocol is ICBHI's official split, which keeps patients apart, with marked"
          + " cycles and the most probable class, without class weights.";

  @Override
  public String name() {
    return "gammatone-ensemble";
  }

  @Override
  public void train(Run run, Path directory) {
    Settings settings = run.settings();
    Fusion fusion = Fusion.named(settings.choice("fusion", "mean", "max", "product"));
    Schedule cDnnSchedule = Schedule.of(settings, "c-dnn-", 4, 200, 3e-4);
    Schedule primerSchedule =
        Schedule.of(
            settings,
            "primer-",
            Math.min(8, 2 * cDnnSchedule.epochs()),
            2 * cDnnSchedule.stepsPerEpoch(),
            1e-3);
    Schedule foldSchedule =
        Schedule.of(settings, FOLD, 1, Math.max(1, primerSchedule.steps() / 8), 1e-3);
    Schedule autoencoderSchedule = Schedule.of(settings, "autoencoder-", 4, 100, 1e-3);
    Schedule mlpSchedule = Schedule.of(settings, "mlp-", 4, 250, 3e-4);
    boolean warm = settings.choice("autoencoder-start", "random", "c-dnn").equals("c-dnn");
    GammatoneTraining.Plan plan = GammatoneTraining.Plan.of(settings);
    settings.refuseUnknown();

    Split split = MarkedCycle.split(run.corpus().development(), run.seed());
    List<MarkedCycle> cycles = MarkedCycle.in(split.training());
    List<MarkedCycle> validation = MarkedCycle.forValidation(split.heldOut(), run.seed());
    var training = new GammatoneTraining(run.without(FOLD), cycles, validation, plan);
    Fit primer =
        new GammatoneTraining(run.without(FOLD, "c-dnn-"), cycles, validation, plan.shortened())
            .cDnn("primer", primerSchedule, GammatoneNetworks.quietStart());
    Fit cDnn = training.cDnn("c-dnn", cDnnSchedule, primer.weights());
    Fit autoencoder =
        training.autoencoder(
            autoencoderSchedule,
            warm ? GammatoneNetworks.encoderFrom(cDnn.weights()) : Weights.NONE);
    Fit mlp = training.mlp(mlpSchedule, autoencoder.weights());
    Weights weights = cDnn.weights().with(autoencoder.weights()).with(mlp.weights());

    Answers answers = unfusedAnswers(run, weights, validation).map(fusion::fuse);
    DeviceFolds devices =
        DeviceFolds.train(
            FOUR_CLASS,
            split,
            run.seed(),
            (fold, own, unseen) -> {
              var shorter = new GammatoneTraining(run, own, unseen, plan.shortened());
              Weights learned =
                  shorter.cDnn(fold, foldSchedule, GammatoneNetworks.quietStart()).weights();
              return asked -> shorter.cDnnAnswers(learned, asked);
            });
    ClassWeights chosen = devices.choose(answers);
    Manifest manifest =
        Manifest.of(
            name(),
            Patches.parameters(fusion),
            FOUR_CLASS.labels(),
            chosen.thresholds(FOUR_CLASS),
            run.description());
    new ModelCard(ModelBundle.write(directory, manifest, ENSEMBLE, weights), SUMMARY)
        .section("Limits", CycleScoring.LIMITS)
        .section("Departures from the paper", DEPARTURES)
        .data(split.training(), split.heldOut())
        .training(
            Map.of("primer", primer, "c-dnn", cDnn, "autoencoder", autoencoder, "mlp", mlp),
            name -> name.equals("autoencoder") ? "negated squared error" : CycleValidation.SCORE)
        .validation(devices.board(answers))
        .write();
  }

  @Override
  public Scoreboard evaluate(Run run, ModelBundle bundle, Protocol protocol) {
    run.settings().refuseUnknown();
    Fusion fusion = GammatoneEnsemble.fusionOf(bundle);
    if (protocol == Protocol.PATIENT_DISJOINT) {
      try (Network network = new FrozenNetwork(ENSEMBLE, bundle.weights(), run.compute())) {
        return new CycleScoring(run, FOUR_CLASS, GammatoneEnsemble.classifier(fusion), network)
            .patientDisjoint(ClassWeights.of(bundle.manifest()));
      }
    }
    Scoreboard board = new Scoreboard();
    Answers answers = unfusedTestAnswers(run, bundle).map(fusion::fuse);
    CycleScoring.report(board, "ICBHI test", answers);
    answers.draw(board, "paper", "ICBHI test, without class weights");
    board.note(NO_WEIGHTS);
    Caveats.noteIcbhiSubset(board, run.corpus());
    return board;
  }

  @Override
  public Scoreboard compare(Run run, Supplier<ModelBundle> bundle) {
    run.settings().refuseUnknown();
    Scoreboard board = new Scoreboard();
    Answers unfused = unfusedTestAnswers(run, bundle.get());
    for (Fusion fusion : Fusion.values()) {
      unfused
          .map(fusion::fuse)
          .report(
              board,
              "ICBHI test, " + fusion.setting(),
              Metric.SPECIFICITY,
              Metric.SENSITIVITY,
              Metric.SCORE,
              Metric.HARMONIC_SCORE);
    }
    board.note(NO_WEIGHTS);
    Caveats.noteIcbhiSubset(board, run.corpus());
    return board;
  }

  private static Answers unfusedTestAnswers(Run run, ModelBundle bundle) {
    return unfusedAnswers(
        run, bundle.weights(), MarkedCycle.in(CycleScoring.icbhi(run.corpus().test())));
  }

  private static Answers unfusedAnswers(Run run, Weights weights, List<MarkedCycle> cycles) {
    try (Network network = new FrozenNetwork(ENSEMBLE, weights, run.compute())) {
      return new CycleScoring(run, FOUR_CLASS, GammatoneEnsemble::unfused, network).marked(cycles);
    }
  }
}
