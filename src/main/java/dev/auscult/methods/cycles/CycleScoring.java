package dev.auscult.methods.cycles;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.OperatingPoint;
import dev.auscult.audio.Recording;
import dev.auscult.network.Network;
import dev.auscult.network.Probabilities;
import dev.auscult.training.Run;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.classification.Answer;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.classification.Caveats;
import dev.auscult.training.classification.Metric;
import dev.auscult.training.data.DataException;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Asks a classifier about marked cycles, and about those that the screener finds. */
public record CycleScoring(Run run, CycleTask task, CycleClassifier classifier, Network network) {
  /** What the model card of either method says under "Limits". */
  public static final String LIMITS =
      """
      A posted recording has no marks, so it labels the cycles that `auscultnet` finds, and a \
      missed cycle is a missed sound. Its results below stand beside those of always answering \
      normal: read them before relying on it. It has met five stethoscopes at most, and it never \
      decides a report's conclusion.\
      """;

  /** The papers' metrics, as rows of a table. */
  public static void report(Scoreboard board, String group, Answers answers) {
    answers.report(
        board,
        group,
        Metric.SCORE,
        Metric.HARMONIC_SCORE,
        Metric.SENSITIVITY,
        Metric.SPECIFICITY,
        Metric.ACCURACY);
  }

  /** The ICBHI recordings among these, on which both papers report. */
  public static List<Example> icbhi(List<Example> examples) {
    List<Example> icbhi = examples.stream().filter(one -> one.dataset() == Dataset.ICBHI).toList();
    if (icbhi.isEmpty()) {
      throw new DataException("The paper's protocol needs ICBHI, with its train and test list.");
    }
    return icbhi;
  }

  public Answers marked(List<MarkedCycle> cycles) {
    Map<Example, List<MarkedCycle>> byRecording =
        cycles.stream()
            .collect(
                Collectors.groupingBy(
                    MarkedCycle::example, LinkedHashMap::new, Collectors.toList()));
    List<Answer> answers = new ArrayList<>();
    byRecording.forEach(
        (example, own) -> {
          List<Interval> times = own.stream().map(one -> one.cycle().interval()).toList();
          List<float[]> rows = classifier.classify(network, run.corpus().recording(example), times);
          for (int i = 0; i < own.size(); i++) {
            answers.add(new Answer(example, own.get(i).truth(task), rows.get(i)));
          }
        });
    return new Answers(task.labels(), answers);
  }

  /** Scores each dataset's test patients on marked cycles, and ICBHI's on found ones too. */
  public Scoreboard patientDisjoint(ClassWeights weights) {
    Scoreboard board = new Scoreboard();
    List<Example> test = MarkedCycle.recordings(run.corpus().test());
    Answers all = marked(MarkedCycle.in(test)).map(weights::apply);
    for (Dataset dataset : test.stream().map(Example::dataset).distinct().toList()) {
      Answers own = all.where(answer -> answer.source().dataset() == dataset);
      String group = dataset.title() + " test, marked cycles";
      report(board, group, own);
      own.draw(board, dataset.name().toLowerCase(Locale.ROOT), group);
      board.note(
          Caveats.against(
              group + ", ICBHI score",
              own.estimate(Metric.SCORE),
              "the trivial baseline",
              own.trivial(Metric.SCORE)));
    }
    List<Example> whole = test.stream().filter(CycleScoring::hasEveryCycleMarked).toList();
    if (!whole.isEmpty()) {
      all.where(answer -> hasEveryCycleMarked(answer.source()))
          .report(board, "ICBHI test, whole recordings, marked cycles", Metric.SCORE);
      List<Answer> found = whole.stream().flatMap(one -> found(one, weights).stream()).toList();
      report(
          board, "ICBHI test, whole recordings, found cycles", new Answers(task.labels(), found));
      board.note(
          "With found cycles, each marked cycle takes the answer for the found cycle that overlaps"
              + " it most, or normal when there is none. They were found by auscultnet `"
              + run.screener().get().model().version().substring(0, 12)
              + "`. Recordings that were rebuilt from their cycles are not whole.");
    }
    Caveats.noteIcbhiSubset(board, run.corpus());
    return board;
  }

  private List<Answer> found(Example example, ClassWeights weights) {
    Recording recording = run.corpus().recording(example);
    List<Interval> found = run.screener().get().screen(recording, OperatingPoint.BALANCED).cycles();
    List<float[]> rows = classifier.classify(network, recording, found);
    List<Answer> answers = new ArrayList<>();
    for (Cycle mark : example.marks()) {
      float[] row =
          IntStream.range(0, found.size())
              .boxed()
              .filter(i -> mark.interval().overlapSeconds(found.get(i)) > 0)
              .max(Comparator.comparingDouble(i -> mark.interval().overlapSeconds(found.get(i))))
              .map(i -> weights.apply(rows.get(i)))
              .orElseGet(() -> Probabilities.oneHot(0, task.labels().size()));
      answers.add(new Answer(example, task.indexOf(mark.label()), row));
    }
    return answers;
  }

  private static boolean hasEveryCycleMarked(Example example) {
    return example.marking() == Example.Marking.CYCLES
        && example.condition() == Example.Condition.USABLE;
  }
}
