package dev.auscult.methods.auscultnet.training;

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
import dev.auscult.training.Fit;
import dev.auscult.training.Run;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.Settings;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.InterferenceClip;
import dev.auscult.training.data.LabelSheet;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Fits the ensemble and any student, calibrates on out-of-fold scores, and writes the bundle. */
public final class Training {
  /** Damaged copies are made of about so many recordings. */
  private static final int COPIED = 400;

  private final Run run;
  private final List<Example> leftOut;
  private final Folds folds;
  private final List<InterferenceClip> clips;
  private final FrontEnd.Parameters parameters;
  private final FrontEnd frontEnd;
  private final Weights start;
  private final EnsembleFit ensembleFit;
  private final Optional<Distillation> distillation;

  /** Reads every setting, and refuses any that is wrong, before time is spent. */
  public Training(Run run) {
    this.run = run;
    Settings settings = run.settings();
    String name =
        settings.choice("leave-out", "none", "sprsound", "icbhi", "kauh", "hf_lung", "local");
    Predicate<Example> left = one -> one.dataset().name().equalsIgnoreCase(name);
    leftOut = run.corpus().development().stream().filter(left).toList();
    List<Example> learned = run.corpus().development().stream().filter(left.negate()).toList();
    Preset.apply(settings, learned.size());
    Optional<ModelBundle> earlier = settings.bundle("start");
    earlier.ifPresent(bundle -> WarmStart.preferShapeOf(bundle, settings));
    folds = Folds.of(learned, settings.atLeast("folds", 3, 2));
    Calibration.requireBothAnswers(folds.all());
    clips = run.interference().clips().stream().filter(clip -> !clip.test()).toList();
    parameters =
        FrontEnd.Parameters.of(
            Integer.parseInt(settings.choice("short-window", "48", "32", "64")),
            settings.number("floor", 35));
    frontEnd = new FrontEnd(parameters);
    Layout layout =
        settings.choice("width", "narrow", "wide").equals("wide") ? Layout.WIDE : Layout.NARROW;
    Ensemble ensemble = Ensemble.of(layout, folds.count());
    start = earlier.map(bundle -> WarmStart.from(bundle, ensemble, folds)).orElse(Weights.NONE);
    ensembleFit = new EnsembleFit(settings, ensemble, crops(new Augmentation(settings)));
    distillation = Distillation.of(settings, ensembleFit.schedule());
    settings.refuseUnknown();
  }

  public void writeTo(Path directory) {
    if (clips.isEmpty()) {
      System.err.println(
          "No real interference was found, so the gate learns only synthetic kinds. See docs/training.md.");
    }
    Fit fit = ensembleFit.fit(run.without(Distillation.SETTINGS), start, this::outOfFoldArea);
    try (Members members = new Members(fit.weights(), frontEnd, run.compute())) {
      List<ScoredExample> outOfFold = members.score(run.corpus(), folds, any -> true);
      List<ScoredExample> some =
          IntStream.range(0, outOfFold.size())
              .filter(i -> i % (1 + outOfFold.size() / COPIED) == 0)
              .mapToObj(outOfFold::get)
              .toList();
      Optional<Fit> student = distillation.map(how -> distil(how, fit.weights(), some));
      Weights weights = student.orElse(fit).weights();
      try (FrameScorer whole = scorer(weights)) {
        Rules rules = Calibration.fit(outOfFold, ScoreVariability.of(some, whole));
        Rules served = EnsembleScale.of(some, members, whole).apply(rules);
        Scoreboard board = crossValidate(rules, members, outOfFold, some);
        new Assessment(served, board)
            .byDataset(ScoredExample.of(run.corpus(), leftOut, whole), "left out");
        System.out.println(board.table());
        Manifest manifest =
            Manifest.of(
                AuscultNet.NAME, parameters, Head.labels(), served.thresholds(), description());
        ModelBundle bundle = ModelBundle.write(directory, manifest, Ensemble.of(weights), weights);
        ModelCardText.write(
            student.isPresent() ? bundle.withTeacher(fit.weights()) : bundle,
            ClinicalSummary.of(rules, outOfFold, "patients in cross-validation"),
            new ModelCardText.Data(folds, clips),
            new ModelCardText.Fits(fit, student),
            board);
      }
    }
  }

  private Fit distil(Distillation how, Weights teacher, List<ScoredExample> some) {
    List<ScoredExample> byTeacher;
    try (FrameScorer scorer = scorer(teacher)) {
      byTeacher = some.stream().map(one -> one.by(scorer)).toList();
    }
    return how.fit(
        run,
        teacher,
        ensembleFit::windows,
        weights -> {
          try (FrameScorer student = scorer(weights)) {
            return LearningCurve.agreement(byTeacher, student);
          }
        });
  }

  private Scoreboard crossValidate(
      Rules rules, Members members, List<ScoredExample> outOfFold, List<ScoredExample> some) {
    Scoreboard board = new Scoreboard();
    new Assessment(rules, board).byDataset(outOfFold, "out of fold");
    new GateAssessment(rules, board).real(run.interference(), clips, members::unawareOf);
    Steadiness steadiness = new Steadiness(rules, board, some);
    steadiness.talk(one -> voicesUnheardBy(one.scorer(), members));
    steadiness.trifles();
    PatientSummaries summaries = new PatientSummaries(rules, board, outOfFold, "out of fold");
    summaries.report();
    summaries.compareOdds();
    return board;
  }

  /** The settings, and fingerprints of the patients that were learned from. */
  private Map<String, String> description() {
    Map<String, String> description = run.description();
    for (Dataset dataset : Dataset.values()) {
      description.put(WarmStart.foldsKey(dataset), folds.fingerprint(dataset));
    }
    List<Example> local =
        folds.all().stream().filter(one -> one.dataset() == Dataset.LOCAL).toList();
    if (!local.isEmpty()) {
      description.put(
          LabelSheet.TRAINED_ON, LabelSheet.fingerprint(local.stream().map(Example::audio)));
    }
    return description;
  }

  private List<Recording> voicesUnheardBy(FrameScorer scorer, Members members) {
    return clips.stream()
        .filter(clip -> clip.voice() && members.unawareOf(clip).equals(scorer))
        .map(run.interference()::recording)
        .toList();
  }

  private List<Crops> crops(Augmentation augmentation) {
    return IntStream.range(0, folds.count())
        .mapToObj(
            fold -> {
              List<InterferenceClip> own =
                  clips.stream().filter(clip -> clip.fold(folds.count()) == fold).toList();
              return new Crops(
                  run.corpus(),
                  folds.of(fold),
                  new WardSounds(run.interference(), own),
                  frontEnd,
                  augmentation);
            })
        .toList();
  }

  private FrameScorer scorer(Weights weights) {
    return new FrameScorer(
        frontEnd, new FrozenNetwork(Ensemble.of(weights), weights, run.compute()));
  }

  private double outOfFoldArea(Weights weights) {
    try (Members members = new Members(weights, frontEnd, run.compute())) {
      return LearningCurve.outOfFoldArea(run.corpus(), folds, members);
    }
  }
}
