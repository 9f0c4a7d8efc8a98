package dev.auscult.methods.gammatone;

import static dev.auscult.methods.cycles.CycleTask.FOUR_CLASS;

import dev.auscult.methods.cycles.CycleValidation;
import dev.auscult.methods.cycles.MarkedCycle;
import dev.auscult.methods.cycles.PictureVariation;
import dev.auscult.network.Architecture;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Loss;
import dev.auscult.network.Network;
import dev.auscult.network.Probabilities;
import dev.auscult.network.Weights;
import dev.auscult.training.Batch;
import dev.auscult.training.Fit;
import dev.auscult.training.Lesson;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Settings;
import dev.auscult.training.Trainer;
import dev.auscult.training.classification.Answer;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.classification.Sampler;
import dev.auscult.training.data.Example;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

/** The fits that make the ensemble. */
final class GammatoneTraining {
  private static final double L2 = 1e-4;
  private static final int RECONSTRUCTED_CYCLES = 50;
  private static final int AVERAGING_STEPS = 300;
  private static final PictureVariation VARIATION = new PictureVariation(Patches.BANDS);

  /**
   * How examples are drawn.
   *
   * @param cropFrames the trunk ends in a global maximum, so it can learn from short patches
   */
  record Plan(int batchSize, int cropFrames, boolean varied) {
    static Plan of(Settings settings) {
      return new Plan(
          settings.count("batch", 16),
          Math.min(Patches.FRAMES, settings.atLeast("crop", Patches.FRAMES, 8)),
          PictureVariation.chosen(settings));
    }

    /** The same with patches that cost a quarter of a whole one, at most. */
    Plan shortened() {
      return new Plan(batchSize, Math.min(cropFrames, Patches.FRAMES / 4), varied);
    }
  }

  private final Run run;
  private final List<MarkedCycle> validation;
  private final Sampler<MarkedCycle> sampler;
  private final Plan plan;
  private final Map<Example, Patches> patches = new HashMap<>();

  GammatoneTraining(Run run, List<MarkedCycle> training, List<MarkedCycle> validation, Plan plan) {
    this.run = run;
    this.validation = validation;
    this.sampler = MarkedCycle.balanced(training, FOUR_CLASS);
    this.plan = plan;
  }

  Fit cDnn(String name, Schedule schedule, Weights start) {
    return classifier(
        run.without("autoencoder-", "mlp-", "fusion"),
        name,
        GammatoneNetworks.C_DNN,
        start,
        schedule,
        (cycle, random) -> anywhere(cycle, plan.cropFrames, random),
        this::opening);
  }

  /** A C-DNN's answers about the opening of each cycle. */
  Answers cDnnAnswers(Weights weights, List<MarkedCycle> cycles) {
    try (Network network = new FrozenNetwork(GammatoneNetworks.C_DNN, weights, run.compute())) {
      return answers(network, cycles, this::opening);
    }
  }

  /** Its validation score is the squared error, negated so that higher is better. */
  Fit autoencoder(Schedule schedule, Weights start) {
    Random fixed = new Random(run.seed());
    Sampler<MarkedCycle> unseen = Sampler.uniform(validation);
    List<Batch> held =
        Stream.generate(() -> reconstruction(unseen.draw(fixed), fixed))
            .limit(RECONSTRUCTED_CYCLES)
            .toList();
    return Trainer.fit(
        run.without("mlp-", "fusion"),
        new Lesson(
            "autoencoder",
            GammatoneNetworks.AUTOENCODER,
            Loss.SQUARED_ERROR,
            0,
            start,
            schedule,
            random -> mixed(random, cycle -> reconstruction(cycle, random)),
            network ->
                -held.stream().mapToDouble(one -> squaredError(network, one)).average().orElse(0)));
  }

  Fit mlp(Schedule schedule, Weights encoderWeights) {
    Map<MarkedCycle, FloatTensor> known = new HashMap<>();
    try (Network encoder =
        new FrozenNetwork(GammatoneNetworks.ENCODER, encoderWeights, run.compute())) {
      Function<MarkedCycle, FloatTensor> embedding =
          cycle -> known.computeIfAbsent(cycle, key -> ask(encoder, opening(key)));
      return classifier(
          run.without("fusion"),
          "mlp",
          GammatoneNetworks.MLP,
          Weights.NONE,
          schedule,
          (cycle, random) -> embedding.apply(cycle),
          embedding);
    }
  }

  private Fit classifier(
      Run own,
      String name,
      Architecture architecture,
      Weights start,
      Schedule schedule,
      BiFunction<MarkedCycle, Random, FloatTensor> trainingInput,
      Function<MarkedCycle, FloatTensor> validationInput) {
    return Trainer.fit(
        own,
        new Lesson(
            name,
            architecture,
            Mixup.DIVERGENCE,
            L2,
            start,
            schedule.averagedOver(AVERAGING_STEPS),
            random ->
                mixed(random, cycle -> new Batch(trainingInput.apply(cycle, random), label(cycle))),
            network -> CycleValidation.score(answers(network, validation, validationInput))));
  }

  private static Answers answers(
      Network network, List<MarkedCycle> cycles, Function<MarkedCycle, FloatTensor> input) {
    List<Answer> answers =
        cycles.stream()
            .map(
                cycle ->
                    new Answer(
                        cycle.example(),
                        cycle.truth(FOUR_CLASS),
                        ask(network, input.apply(cycle)).values()))
            .toList();
    return new Answers(FOUR_CLASS.labels(), answers);
  }

  private Batch mixed(Random random, Function<MarkedCycle, Batch> example) {
    return Mixup.of(
        Stream.generate(() -> example.apply(sampler.draw(random))).limit(plan.batchSize).toList(),
        random);
  }

  /** A whole patch as the target, and its first frames, which the rest mostly repeat, as input. */
  private Batch reconstruction(MarkedCycle cycle, Random random) {
    FloatTensor whole = anywhere(cycle, Patches.FRAMES, random);
    float[] crop = Arrays.copyOf(whole.values(), plan.cropFrames * Patches.BANDS);
    return new Batch(new FloatTensor(crop, plan.cropFrames, Patches.BANDS, 1), whole);
  }

  private FloatTensor anywhere(MarkedCycle cycle, int frames, Random random) {
    FloatTensor patch = patches(cycle).anywhere(cycle.cycle().interval(), frames, random);
    return plan.varied
        ? new FloatTensor(VARIATION.apply(patch.values(), random), patch.shape())
        : patch;
  }

  private FloatTensor opening(MarkedCycle cycle) {
    return patches(cycle).patch(cycle.cycle().interval(), 0, plan.cropFrames);
  }

  private Patches patches(MarkedCycle cycle) {
    return patches.computeIfAbsent(
        cycle.example(), one -> new Patches(run.corpus().recording(one)));
  }

  private static FloatTensor label(MarkedCycle cycle) {
    return new FloatTensor(Probabilities.oneHot(cycle.truth(FOUR_CLASS), 4), 4);
  }

  private static FloatTensor ask(Network network, FloatTensor input) {
    return network.predict(List.of(input)).get(0);
  }

  private static double squaredError(Network network, Batch example) {
    float[] drawn = ask(network, example.inputs()).values();
    double sum = 0;
    for (int i = 0; i < drawn.length; i++) {
      sum += Math.pow(drawn[i] - example.targets().values()[i], 2);
    }
    return sum / drawn.length;
  }
}
