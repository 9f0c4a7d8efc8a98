package dev.auscult.methods.auscultnet.training;

import dev.auscult.analysis.Sound;
import dev.auscult.audio.Recording;
import dev.auscult.methods.auscultnet.AuscultNet;
import dev.auscult.methods.auscultnet.FrameScorer;
import dev.auscult.methods.auscultnet.FrontEnd;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Manifest;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.Weights;
import dev.auscult.training.Batch;
import dev.auscult.training.Fit;
import dev.auscult.training.Lesson;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.Settings;
import dev.auscult.training.Trainer;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.InterferenceClip;
import dev.auscult.training.data.LabelSheet;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Fits the ensemble, calibrates it on out-of-fold scores, and writes its bundle. */
public final class Training {

  /** Damaged copies are made of about so many recordings. */
  private static final int COPIED = 400;

  /**
   * The learning curve takes every recording of the small datasets, and one in so many of the rest.
   */
  private static final int CURVE_ONE_IN = 3;

  /**
   * Starts the settings of the last, short epoch, which can change without repeating the others.
   */
  private static final String FINISH = "finish-";

  /** The setting for how far the weights move towards those of that epoch. */
  private static final String BLEND = "blend";

  /** What both stages share. */
  private record Design(Ensemble ensemble, double l2, List<Crops> crops, int pairs) {}

  private record Stage(String name, Weights start, Schedule schedule, double smooth) {}

  private final Run run;
  private final List<Example> leftOut;
  private final Folds folds;
  private final List<InterferenceClip> clips;
  private final FrontEnd.Parameters parameters;
  private final FrontEnd frontEnd;

  public Training(Run run) {
    this.run = run;
    Settings settings = run.settings();
    String name = settings.choice("leave-out", "none", "sprsound", "icbhi", "kauh", "local");
    Predicate<Example> left = one -> one.dataset().name().equalsIgnoreCase(name);
    List<Example> development = run.corpus().development();
    leftOut = development.stream().filter(left).toList();
    folds =
        Folds.of(
            development.stream().filter(left.negate()).toList(), settings.atLeast("folds", 3, 2));
    Calibration.requireBothAnswers(folds.all());
    clips = run.interference().clips().stream().filter(clip -> !clip.test()).toList();
    parameters =
        FrontEnd.Parameters.of(
            Integer.parseInt(settings.choice("short-window", "48", "32", "64")),
            settings.number("floor", 35));
    frontEnd = new FrontEnd(parameters);
  }

  public void writeTo(Path directory) {
    Fit fit = fit();
    Ensemble ensemble = Ensemble.of(fit.weights());
    Scoreboard board = new Scoreboard();
    try (Members members = new Members(fit.weights(), frontEnd, run.compute());
        FrameScorer whole =
            new FrameScorer(frontEnd, new FrozenNetwork(ensemble, fit.weights(), run.compute()))) {
      List<ScoredExample> outOfFold = members.score(run.corpus(), folds, any -> true);
      List<ScoredExample> some =
          IntStream.range(0, outOfFold.size())
              .filter(i -> i % (1 + outOfFold.size() / COPIED) == 0)
              .mapToObj(outOfFold::get)
              .toList();
      Rules rules = Calibration.fit(outOfFold, ScoreVariability.of(some, whole));

      Assessment assessment = new Assessment(rules, board);
      assessment.byDataset(outOfFold, "out of fold");
      assessment.byDataset(ScoredExample.of(run.corpus(), leftOut, whole), "left out");
      new GateAssessment(rules, board).real(run.interference(), clips, members::unawareOf);
      Steadiness steadiness = new Steadiness(rules, board, some);
      steadiness.talk(one -> voicesUnheardBy(one.scorer(), members));
      steadiness.trifles();
      PatientSummaries summaries = new PatientSummaries(rules, board, outOfFold, "out of fold");
      summaries.report();
      summaries.compareOdds();
      System.out.println(board.table());

      Rules served = EnsembleScale.of(some, members, whole).apply(rules);
      Map<String, String> description = run.description();
      for (Dataset dataset : Dataset.values()) {
        description.put(WarmStart.foldsKey(dataset), folds.fingerprint(dataset));
      }
      if (folds.all().stream().anyMatch(one -> one.dataset() == Dataset.LOCAL)) {
        description.put(
            LabelSheet.TRAINED_ON,
            LabelSheet.fingerprint(
                folds.all().stream()
                    .filter(one -> one.dataset() == Dataset.LOCAL)
                    .map(Example::audio)));
      }
      Manifest manifest =
          Manifest.of(AuscultNet.NAME, parameters, Head.labels(), served.thresholds(), description);
      ModelCardText.write(
          ModelBundle.write(directory, manifest, ensemble, fit.weights()),
          ClinicalSummary.of(rules, outOfFold, "patients in cross-validation"),
          new ModelCardText.Data(folds, clips),
          fit,
          board);
    }
  }

  private List<Recording> voicesUnheardBy(FrameScorer scorer, Members members) {
    return clips.stream()
        .filter(clip -> clip.voice() && members.unawareOf(clip).equals(scorer))
        .map(run.interference()::recording)
        .toList();
  }

  private Fit fit() {
    Settings settings = run.settings();
    Augmentation augmentation = new Augmentation(settings);
    List<Crops> crops =
        IntStream.range(0, folds.count()).mapToObj(fold -> crops(fold, augmentation)).toList();
    // A member's batch is drawn in pairs, and evenly from the folds that it learns from.
    int pairs = (int) Math.ceil(settings.count("batch", 16) / (2.0 * (folds.count() - 1)));
    Layout layout =
        settings.choice("width", "narrow", "wide").equals("wide") ? Layout.WIDE : Layout.NARROW;
    Schedule schedule =
        Schedule.cosine(
                settings.count("epochs", 5),
                settings.count("steps", 500),
                settings.number("rate", 3e-3))
            .averagedOver(settings.count("averaging", 200));
    // The loss is a mean over the members, so each one's gradient is that much smaller.
    double l2 = settings.number("l2", 1e-4) / folds.count();
    Design design = new Design(Ensemble.of(layout, folds.count()), l2, crops, pairs);
    int finishSteps = settings.count(FINISH + "steps", Math.max(1, schedule.steps() / 12));
    Schedule finishing =
        Schedule.cosine(1, finishSteps, settings.number(FINISH + "rate", 4e-4))
            .averagedOver(schedule.averagingSteps());
    double smooth = settings.number(FINISH + "smooth", 0.08);
    float blend = (float) Math.min(1, settings.number(BLEND, 0.5));
    double smoothThroughout = settings.number("smooth", 0);
    Weights start =
        settings
            .bundle("start")
            .map(bundle -> WarmStart.from(bundle, design.ensemble, folds))
            .orElse(Weights.NONE);
    settings.refuseUnknown();
    if (clips.isEmpty()) {
      System.err.println(
          "No real interference was found, so the gate learns only synthetic kinds. See docs/training.md.");
    }
    Fit main =
        fit(
            run.without(FINISH, BLEND),
            new Stage(AuscultNet.NAME, start, schedule, smoothThroughout),
            design);
    Fit finish =
        fit(
            run.without(BLEND),
            new Stage(AuscultNet.NAME + "-finish", main.weights(), finishing, smooth),
            design);
    List<Fit.Epoch> curve = new ArrayList<>(main.curve());
    Weights blended = main.weights().towards(finish.weights(), blend);
    Fit.Epoch last = finish.best();
    curve.add(new Fit.Epoch(curve.size() + 1, last.loss(), progress(blended), last.seconds()));
    return new Fit(blended, curve, true);
  }

  private Fit fit(Run stageRun, Stage stage, Design design) {
    Function<Random, Batch> batches =
        random ->
            Ensemble.batch(
                design.crops.stream()
                    .map(fold -> fold.draw(design.pairs, stage.smooth, random))
                    .toList());
    Lesson lesson =
        new Lesson(
            stage.name,
            design.ensemble,
            Targets::loss,
            design.l2,
            stage.start,
            stage.schedule,
            batches,
            wholeEnsemble -> Double.NaN);
    return Trainer.fitToEnd(stageRun, lesson, this::progress);
  }

  private Crops crops(int fold, Augmentation augmentation) {
    List<InterferenceClip> own =
        clips.stream().filter(clip -> clip.fold(folds.count()) == fold).toList();
    return new Crops(
        run.corpus(),
        folds.of(fold),
        new WardSounds(run.interference(), own),
        frontEnd,
        augmentation);
  }

  /**
   * The mean out-of-fold AUROC of both sounds in each dataset, weighted by the root of its size.
   */
  private double progress(Weights weights) {
    List<ScoredExample> scored;
    try (Members members = new Members(weights, frontEnd, run.compute())) {
      scored =
          members.score(
              run.corpus(),
              folds,
              one ->
                  one.labelled()
                      && (one.dataset() != Dataset.SPRSOUND
                          || one.name().hashCode() % CURVE_ONE_IN == 0));
    }
    double sum = 0;
    double total = 0;
    for (Dataset dataset : Dataset.values()) {
      List<ScoredExample> own =
          scored.stream().filter(one -> one.example().dataset() == dataset).toList();
      for (Sound sound : Sound.values()) {
        double area = ScoredExample.roc(own, sound).area();
        if (!Double.isNaN(area)) {
          sum += area * Math.sqrt(own.size());
          total += Math.sqrt(own.size());
        }
      }
    }
    return sum / total;
  }
}
