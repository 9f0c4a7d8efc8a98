package dev.auscult.methods.bigru;

import dev.auscult.methods.bigru.BigruTraining.Trained;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Manifest;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.Network;
import dev.auscult.network.Weights;
import dev.auscult.training.Comparison;
import dev.auscult.training.ModelCard;
import dev.auscult.training.Protocol;
import dev.auscult.training.Recipe;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.Split;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Trains and scores {@code multipath-bigru}, and compares the paper's variants. */
public final class BigruRecipe implements Recipe, Comparison {
  private static final String SUMMARY =
      "Finds the start and end of each continuous adventitious sound: wheeze, stridor or rhonchus."
          + " It is the %s CNN-BiGRU of Hsu et al. (2021).";
  private static final String LIMITS =
      """
      It knows only the patients and the stethoscopes under Data. SPRSound marks the whole phase of \
      a breath that wheezes, so a model trained on it gives events of that length. Its probability \
      is the highest that holds for 64 ms and is not calibrated, it has no unsure band, and the \
      operating point does not move its thresholds.\
      """;
  private static final String DEPARTURES =
      """
      - The paper trains on HF_Lung_V2, which is private. This model's data is credited below.
      - The paper's figures of the networks were not at hand. The layout gives its parameter counts \
      exactly; the places of the ReLUs and the dropout of 10 % are our choice.
      - The spectrogram and the energies are in decibels, and the MFCCs come from 40 mel bands. A \
      group is normalised by taking away each feature's mean and scaling the group to variance 1.
      - A recording is cut into equal windows of at most 15 s.
      - It trains on crops of `crop` frames of 16 ms: 40 % at an event, 40 % from recordings without \
      one, and 10 % of real interference alone. The paper trains on whole recordings, all of which \
      hold an event.
      - Each crop is played at 0.75 to 1.3 times its speed. By chance it has another chest or real \
      interference behind it, and another stethoscope's response. The paper has no augmentation.
      - A run of steps above the threshold is an event only if it holds a second, confirming \
      threshold for 64 ms. The pair is that of the best event F1 on validation patients, among \
      those that find an event in at most a tenth of their recordings without one. The \
      paper's one threshold, that of the best accuracy, finds no event at all on SPRSound.
      - The schedule, given below, is far shorter than the paper's, too short for its rule of \
      slowing after ten flat epochs to act. The rate is above its 1e-4, with a warm-up and cosine \
      decay. One validation split, scored by segment AUC, stands for its five folds. The \
      weights are a running average over 500 steps.
      - With a `teacher`, half of each target is the mark and half is that model's probability. The \
      teacher also marks the wheezes of recordings whose sounds are not timed, as in ICBHI and KAUH. \
      These wheezes are model-labelled, and serve only for training. The paper has no teacher.
      - The teacher is never asked about validation patients. But the shipped `auscultnet` has learned \
      from those of the public datasets, so the validation figures flatter more. It has learned from \
      no test patient.\
      """;
  private static final String OTHER_DATA =
      "The paper reports on the private HF_Lung_V2, so these figures are not comparable with its"
          + " own. Segments last 32 ms, events match at a Jaccard index of 0.5, and n counts"
          + " recordings.";

  @Override
  public String name() {
    return "multipath-bigru";
  }

  @Override
  public void train(Run run, Path directory) {
    BigruNetwork variant = BigruNetwork.named(run.settings().text("variant", "multi-path"));
    Weights start =
        run.settings().bundle("start").map(it -> start(it, variant, run)).orElse(Weights.NONE);
    BigruTraining training = training(run, 4, 300, 256, 4);
    Trained trained = training.fit(variant, start);
    Manifest manifest =
        Manifest.of(
            name(),
            BigruFeatures.parameters(variant),
            List.of("wheeze"),
            trained.thresholds().entries(),
            run.description());
    Scoreboard validation = new Scoreboard();
    trained.validation().reportServed(validation, "Validation", trained.thresholds());
    new ModelCard(
            ModelBundle.write(directory, manifest, variant, trained.fit().weights()),
            SUMMARY.formatted(variant.setting()))
        .section("Limits", LIMITS)
        .section("Departures from the paper", DEPARTURES)
        .data(training.split().training(), training.split().heldOut())
        .interference(training.interference())
        .training(Map.of(name(), trained.fit()), "segment AUC")
        .validation(validation)
        .write();
  }

  @Override
  public Scoreboard evaluate(Run run, ModelBundle bundle, Protocol protocol) {
    run.settings().refuseUnknown();
    BigruNetwork variant =
        BigruNetwork.named(bundle.manifest().frontEnd().path("variant").asText());
    Thresholds thresholds = Thresholds.read(bundle.manifest());
    List<Example> test = BigruTraining.marked(run.corpus().test());
    Scoreboard board = new Scoreboard();
    for (Dataset dataset : test.stream().map(Example::dataset).distinct().toList()) {
      List<Example> own = test.stream().filter(one -> one.dataset() == dataset).toList();
      String group = dataset.title() + " test";
      String suffix = dataset.name().toLowerCase(Locale.ROOT);
      if (protocol == Protocol.PAPER) {
        Detections heard = hear(run, variant, bundle.weights(), BigruTraining.holding(own, true));
        heard.report(board, group + ", with an event", thresholds);
        heard.draw(board, suffix + "-paper", group + ", recordings with an event", thresholds);
      } else {
        Detections heard = hear(run, variant, bundle.weights(), own);
        heard.reportServed(board, group, thresholds);
        heard.draw(board, suffix, group + ", segments", thresholds);
      }
    }
    board.note(OTHER_DATA);
    return board;
  }

  @Override
  public Scoreboard compare(Run run, Supplier<ModelBundle> bundle) {
    String all =
        Stream.of(BigruNetwork.values())
            .map(BigruNetwork::setting)
            .collect(Collectors.joining(","));
    List<BigruNetwork> variants =
        Stream.of(run.settings().text("variants", all).split(",", -1))
            .map(BigruNetwork::named)
            .toList();
    BigruTraining training = training(run, 1, 250, 128, 4);
    List<Example> test = BigruTraining.holding(BigruTraining.marked(run.corpus().test()), true);
    Scoreboard board = new Scoreboard();
    for (BigruNetwork variant : variants) {
      Trained trained = training.fit(variant, Weights.NONE);
      Weights weights = trained.fit().weights();
      String group =
          String.format(Locale.ROOT, "%s, %,d parameters", variant.setting(), weights.count());
      hear(run, variant, weights, test).reportHeadline(board, group, trained.thresholds());
    }
    board.note(
        "Each variant is trained once on the same crops, with %s, and scored on the test recordings that hold an event."
            .formatted(run.description()));
    board.note(OTHER_DATA);
    return board;
  }

  private static BigruTraining training(Run run, int epochs, int steps, int crop, int batch) {
    Schedule schedule = Schedule.of(run.settings(), "", epochs, steps, 3e-4);
    int frames = run.settings().atLeast("crop", crop, 2);
    int batchSize = run.settings().count("batch", batch);
    Function<Split, Teacher> teaching = Teacher.chosen(run);
    run.settings().refuseUnknown();
    return new BigruTraining(run, new BigruTraining.Plan(schedule, batchSize, frames), teaching);
  }

  /** Another seed would make validation patients of some whom the bundle has learned. */
  private static Weights start(ModelBundle bundle, BigruNetwork variant, Run run) {
    if (!variant.setting().equals(bundle.manifest().frontEnd().path("variant").asText())
        || !Long.toString(run.seed()).equals(bundle.manifest().training().get("seed"))) {
      throw new IllegalArgumentException(
          "The bundle to start from is not a multipath-bigru of this variant and seed.");
    }
    return bundle.weights();
  }

  private static Detections hear(
      Run run, BigruNetwork variant, Weights weights, List<Example> examples) {
    try (Network network = new FrozenNetwork(variant, weights, run.compute())) {
      return Detections.of(network, run.corpus(), examples);
    }
  }
}
