package dev.auscult.methods.auscultnet.training;

import static dev.auscult.analysis.OperatingPoint.BALANCED;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.OperatingPoint;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.Verdict;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.data.Example;
import dev.auscult.training.metrics.BinaryCounts;
import dev.auscult.training.metrics.Charts;
import dev.auscult.training.metrics.ConfusionMatrix;
import dev.auscult.training.metrics.EventMatching;
import dev.auscult.training.metrics.PatientBootstrap;
import dev.auscult.training.metrics.Reliability;
import dev.auscult.training.metrics.Roc;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** Measures what the served rules make of labelled recordings. */
final class Assessment {
  private static final double NO_BASELINE = Double.NaN;

  /** What was measured on one recording, kept with its patient for resampling. */
  private record Measured<T>(String patient, T value) {}

  private record Scored(boolean holds, double probability, Verdict verdict) {}

  private record Classified(CycleClass marked, CycleClass answered) {}

  private final Rules rules;
  private final Scoreboard board;
  private final Map<OperatingPoint, IdentityHashMap<ScoredExample, ServedResult>> reports =
      new EnumMap<>(OperatingPoint.class);

  Assessment(Rules rules, Scoreboard board) {
    this.rules = rules;
    this.board = board;
  }

  /** Every measure for each dataset. */
  void byDataset(List<ScoredExample> examples, String part) {
    grouped(examples, example -> example.dataset().title() + " " + part)
        .forEach(
            (group, own) -> {
              findings(group, labelled(own), BALANCED, true);
              events(group, labelled(own));
              cycles(group, labelled(own));
              breaths(group, own.stream().filter(ScoredExample::timed).toList());
              gate(group, own);
            });
  }

  /** The AUROC alone, for recordings that several networks have scored. */
  void areas(String group, List<ScoredExample> examples) {
    for (Sound sound : Sound.values()) {
      area(group, labelled(examples), sound);
    }
  }

  /** The findings over all datasets: by operating point, device and age, and their calibration. */
  void overall(List<ScoredExample> examples, String part) {
    List<ScoredExample> labelled = labelled(examples);
    findings("All " + part, labelled, BALANCED, true);
    for (OperatingPoint point : List.of(OperatingPoint.SENSITIVE, OperatingPoint.SPECIFIC)) {
      findings("All " + part + ", " + point.code() + " point", labelled, point, false);
    }
    grouped(labelled, example -> "Device " + example.device())
        .forEach((group, own) -> findings(group, own, BALANCED, true));
    grouped(labelled, example -> Example.Patient.ageGroup(example.patient().ageYears()))
        .forEach((group, own) -> findings(group, own, BALANCED, true));
    Map<String, Reliability> reliability = new TreeMap<>();
    Map<String, Roc> curves = new TreeMap<>();
    for (Sound sound : Sound.values()) {
      Function<List<Scored>, Reliability> bins =
          all -> Reliability.of(all, Scored::holds, Scored::probability);
      Function<ScoredExample, Scored> scored = one -> score(one, sound, BALANCED);
      add(
          "All " + part,
          sound.code() + " expected calibration error",
          labelled,
          scored,
          all -> bins.apply(all).expectedCalibrationError(),
          NO_BASELINE);
      reliability.put(sound.code(), bins.apply(labelled.stream().map(scored).toList()));
      grouped(labelled, example -> example.dataset().title() + " " + sound.code())
          .forEach((name, own) -> curves.put(name, ScoredExample.roc(own, sound)));
    }
    curves.values().removeIf(curve -> Double.isNaN(curve.area()));
    board.chart("reliability.png", file -> Charts.reliability(file, "Reliability", reliability));
    board.chart("roc.png", file -> Charts.roc(file, "Recordings", curves));
    List<List<Classified>> cycles = labelled.stream().map(this::classify).toList();
    board.chart(
        "confusion.png", file -> Charts.confusion(file, "Marked breaths", confusion(cycles)));
  }

  private void findings(
      String group, List<ScoredExample> examples, OperatingPoint point, boolean withArea) {
    for (Sound sound : Sound.values()) {
      Function<ScoredExample, Scored> scored = one -> score(one, sound, point);
      if (withArea) {
        area(group, examples, sound);
      }
      add(
          group,
          sound.code() + " sensitivity",
          ScoredExample.knowing(examples, sound),
          scored,
          all -> decided(all).sensitivity(),
          NO_BASELINE);
      add(
          group,
          sound.code() + " specificity",
          ScoredExample.knowing(examples, sound),
          scored,
          all -> decided(all).specificity(),
          NO_BASELINE);
    }
  }

  private void area(String group, List<ScoredExample> examples, Sound sound) {
    add(
        group,
        sound.code() + " AUROC",
        ScoredExample.knowing(examples, sound),
        one -> score(one, sound, BALANCED),
        all -> Roc.of(all, Scored::holds, Scored::probability).area(),
        0.5);
  }

  private void events(String group, List<ScoredExample> examples) {
    for (Sound sound : Sound.values()) {
      List<ScoredExample> marked =
          examples.stream()
              .filter(one -> one.example().marking() == Example.Marking.EVENTS && one.holds(sound))
              .toList();
      matching(
          group,
          sound.code() + " event F1",
          marked,
          one -> one.example().events(sound),
          one -> reported(one, BALANCED).finding(sound).events());
    }
  }

  private void cycles(String group, List<ScoredExample> examples) {
    add(
        group,
        "four-class score, marked breaths",
        examples.stream().filter(one -> !one.example().marks().isEmpty()).toList(),
        this::classify,
        all -> confusion(all).icbhiScore(),
        0.5);
  }

  private void breaths(String group, List<ScoredExample> timed) {
    matching(
        group,
        "cycle finding F1",
        timed,
        one -> intervals(one.example().marks()),
        one -> reported(one, BALANCED).screening().cycles());
    Predicate<ScoredExample> given = one -> reported(one, BALANCED).rate().isPresent();
    share(group, "rate given", timed, given);
    share(
        group,
        "rate within 3 /min, where given",
        timed.stream().filter(given).toList(),
        one -> one.agreesWith(reported(one, BALANCED).rate().orElseThrow().perMinute()));
  }

  private void gate(String group, List<ScoredExample> examples) {
    List<ScoredExample> usable = examples.stream().filter(ScoredExample::usable).toList();
    share(group, "usable recordings rejected", usable, one -> !passes(one));
    share(
        group,
        "usable recordings with an unsure finding",
        usable,
        one ->
            Arrays.stream(Sound.values())
                .anyMatch(sound -> score(one, sound, BALANCED).verdict == Verdict.INDETERMINATE));
    List<ScoredExample> poor = examples.stream().filter(one -> !one.example().labelled()).toList();
    share(group, "poor-quality recordings rejected", poor, one -> !passes(one));
  }

  private boolean passes(ScoredExample one) {
    return reported(one, BALANCED).adequate();
  }

  private Scored score(ScoredExample one, Sound sound, OperatingPoint point) {
    SoundFinding finding = reported(one, point).finding(sound);
    return new Scored(one.holds(sound), finding.probability(), finding.verdict());
  }

  private ServedResult reported(ScoredExample one, OperatingPoint point) {
    return reports
        .computeIfAbsent(point, any -> new IdentityHashMap<>())
        .computeIfAbsent(one, any -> ServedResult.of(rules, one.recording(), one.scores(), point));
  }

  private List<Classified> classify(ScoredExample one) {
    List<Cycle> marks = one.example().marks();
    List<Cycle> answers = rules.classify(intervals(marks), one.scores(), BALANCED);
    List<Classified> pairs = new ArrayList<>();
    for (int i = 0; i < marks.size(); i++) {
      pairs.add(new Classified(marks.get(i).label(), answers.get(i).label()));
    }
    return pairs;
  }

  private void matching(
      String group,
      String metric,
      List<ScoredExample> examples,
      Function<ScoredExample, List<Interval>> marked,
      Function<ScoredExample, List<Interval>> found) {
    add(
        group,
        metric,
        examples,
        one -> EventMatching.count(marked.apply(one), found.apply(one)),
        all -> BinaryCounts.sum(all).f1(),
        NO_BASELINE);
  }

  private void share(
      String group, String metric, List<ScoredExample> examples, Predicate<ScoredExample> test) {
    add(
        group,
        metric,
        examples,
        test::test,
        all -> all.stream().filter(yes -> yes).count() / (double) all.size(),
        NO_BASELINE);
  }

  private <T> void add(
      String group,
      String metric,
      List<ScoredExample> examples,
      Function<ScoredExample, T> measure,
      ToDoubleFunction<List<T>> statistic,
      double trivial) {
    if (!examples.isEmpty()) {
      List<Measured<T>> measured =
          examples.stream().map(one -> new Measured<>(one.patient(), measure.apply(one))).toList();
      board.add(
          group,
          metric,
          new PatientBootstrap<>(measured, Measured::patient)
              .estimate(all -> statistic.applyAsDouble(all.stream().map(Measured::value).toList())),
          trivial,
          examples.size());
    }
  }

  private static BinaryCounts decided(List<Scored> scored) {
    return BinaryCounts.of(
        scored.stream().filter(one -> one.verdict != Verdict.INDETERMINATE).toList(),
        Scored::holds,
        one -> one.verdict == Verdict.DETECTED);
  }

  private static ConfusionMatrix confusion(List<List<Classified>> recordings) {
    return ConfusionMatrix.of(
        List.of("normal", "crackle", "wheeze", "both"),
        recordings.stream().flatMap(List::stream).toList(),
        pair -> pair.marked.ordinal(),
        pair -> pair.answered.ordinal());
  }

  private static List<Interval> intervals(List<Cycle> cycles) {
    return cycles.stream().map(Cycle::interval).toList();
  }

  private static List<ScoredExample> labelled(List<ScoredExample> examples) {
    return examples.stream().filter(one -> one.example().labelled()).toList();
  }

  private static Map<String, List<ScoredExample>> grouped(
      List<ScoredExample> examples, Function<Example, String> key) {
    return examples.stream()
        .collect(
            Collectors.groupingBy(
                one -> key.apply(one.example()), TreeMap::new, Collectors.toList()));
  }
}
