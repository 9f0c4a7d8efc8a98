package dev.auscult.methods.auscultnet;

import dev.auscult.analysis.Sound;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Manifest;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.Network;
import dev.auscult.network.Weights;
import dev.auscult.training.Fit;
import dev.auscult.training.Lesson;
import dev.auscult.training.Protocol;
import dev.auscult.training.Recipe;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.Settings;
import dev.auscult.training.Trainer;
import dev.auscult.training.data.DataException;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.Split;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Trains and scores the default model. */
public final class AuscultNetRecipe implements Recipe {
  private static final int VALIDATION_FOLDS = 5;

  /** Apart from the training seed, so that runs with different seeds can be compared. */
  private static final long SPLIT_SEED = 0;

  @Override
  public String name() {
    return AuscultNet.NAME;
  }

  @Override
  public void train(Run run, Path directory) {
    Settings settings = run.settings();
    String leftOut = settings.choice("leave-out", "none", "sprsound", "icbhi", "kauh");
    Map<Boolean, List<Example>> parts =
        run.corpus().development().stream()
            .collect(
                Collectors.partitioningBy(one -> one.dataset().name().equalsIgnoreCase(leftOut)));
    Split split = split(parts.getOrDefault(false, List.of()));
    Calibration.requireBothAnswers(split.heldOut());
    FrontEnd.Parameters parameters =
        FrontEnd.Parameters.of(
            Integer.parseInt(settings.choice("short-window", "48", "32", "64")),
            settings.number("floor", 35));
    FrontEnd frontEnd = new FrontEnd(parameters);
    Crops crops = new Crops(run.corpus(), split.training(), frontEnd, settings);
    Schedule schedule =
        Schedule.cosine(
                settings.count("epochs", 6),
                settings.count("steps", 600),
                settings.number("rate", 3e-3))
            .averagedOver(settings.count("averaging", 300));
    double l2 = settings.number("l2", 1e-4);
    settings.refuseUnknown();

    Listener listener = new Listener(run, frontEnd);
    Fit fit =
        Trainer.fit(
            run,
            new Lesson(
                name(),
                new Layout(),
                Targets::loss,
                l2,
                Weights.NONE,
                schedule,
                crops::draw,
                network -> validationScore(listener.hear(split.heldOut(), network))));

    Scoreboard board = new Scoreboard();
    Rules rules;
    try (Network network = new FrozenNetwork(new Layout(), fit.weights(), run.compute())) {
      List<Heard> validation = listener.hear(split.heldOut(), network);
      rules = Calibration.fit(validation, copy -> Windows.of(frontEnd, copy).score(network));
      Assessment assessment = new Assessment(rules, board);
      assessment.byDataset(validation, "validation");
      assessment.byDataset(listener.hear(parts.getOrDefault(true, List.of()), network), "left out");
    }
    System.out.println(board.table());
    Manifest manifest =
        Manifest.of(name(), parameters, Head.labels(), rules.thresholds(), run.description());
    Card.write(
        ModelBundle.write(directory, manifest, new Layout(), fit.weights()), rules, split, fit);
  }

  @Override
  public Scoreboard evaluate(Run run, ModelBundle bundle, Protocol protocol) {
    if (protocol == Protocol.PAPER) {
      throw new IllegalArgumentException(
          "auscultnet has no paper; its protocol is patient-disjoint.");
    }
    run.settings().refuseUnknown();
    if (run.corpus().test().isEmpty()) {
      throw new DataException(
          "The data has no test part. See docs/training.md for what makes one.");
    }
    FrontEnd frontEnd = new FrontEnd(bundle.manifest().frontEndAs(FrontEnd.Parameters.class));
    Rules rules = Rules.read(bundle.manifest());
    Listener listener = new Listener(run, frontEnd);
    Scoreboard board = new Scoreboard();
    try (Network own = new FrozenNetwork(new Layout(), bundle.weights(), run.compute());
        Network served = bundle.load(ComputeDevice.AUTO)) {
      List<Heard> heard = listener.hear(run.corpus().test(), served);
      Assessment assessment = new Assessment(rules, board);
      assessment.byDataset(heard, "test");
      assessment.overall(heard, "test");
      Stress stress = new Stress(frontEnd, rules, board);
      stress.otherGraph(heard, listener.hear(run.corpus().test(), own));
      stress.gain(heard, served);
      stress.eightBits(heard, served);
      stress.interference(served);
    }
    board.note(
        "n counts recordings. Intervals resample patients. AUROC, sensitivity and specificity are"
            + " taken before the quality gate, on recordings that the dataset's authors could"
            + " judge; sensitivity and specificity leave out unsure findings. Events and cycles"
            + " match at a Jaccard index of 0.5, on recordings that hold one. The four-class score"
            + " is the mean of sensitivity and specificity.");
    long icbhi =
        run.corpus().examples().stream().filter(one -> one.dataset() == Dataset.ICBHI).count();
    if (icbhi > 0 && icbhi < 900) {
      board.note(
          "Only %s of ICBHI's 920 recordings were used, so its figures are not comparable with published ones."
              .formatted(icbhi));
    }
    return board;
  }

  /** Splits each dataset alone, so that leaving one out does not reshuffle the others. */
  private static Split split(List<Example> examples) {
    Split split = new Split(new ArrayList<>(), new ArrayList<>());
    for (Dataset dataset : Dataset.values()) {
      List<Example> own = examples.stream().filter(one -> one.dataset() == dataset).toList();
      if (!own.isEmpty()) {
        Split part =
            Split.byPatient(own, VALIDATION_FOLDS, one -> one.sounds().toString(), SPLIT_SEED)
                .get(0);
        split.training().addAll(part.training());
        split.heldOut().addAll(part.heldOut());
      }
    }
    return split;
  }

  /** The mean AUROC of both sounds in each dataset, weighted by the root of the dataset's size. */
  private static double validationScore(List<Heard> heard) {
    double sum = 0;
    double weights = 0;
    for (Dataset dataset : Dataset.values()) {
      List<Heard> own =
          heard.stream()
              .filter(one -> one.example().dataset() == dataset && one.example().labelled())
              .toList();
      for (Sound sound : Sound.values()) {
        double area = Heard.roc(own, sound).area();
        if (!Double.isNaN(area)) {
          sum += area * Math.sqrt(own.size());
          weights += Math.sqrt(own.size());
        }
      }
    }
    return sum / weights;
  }

  /** Scores labelled recordings, computing each one's features once. */
  private record Listener(Run run, FrontEnd frontEnd, Map<Path, Windows> windows) {
    Listener(Run run, FrontEnd frontEnd) {
      this(run, frontEnd, new HashMap<>());
    }

    List<Heard> hear(List<Example> examples, Network network) {
      return examples.stream().map(example -> hear(example, network)).toList();
    }

    private Heard hear(Example example, Network network) {
      var recording = run.corpus().recording(example);
      Windows cut =
          windows.computeIfAbsent(example.audio(), path -> Windows.of(frontEnd, recording));
      return new Heard(example, recording, cut.score(network));
    }
  }
}
