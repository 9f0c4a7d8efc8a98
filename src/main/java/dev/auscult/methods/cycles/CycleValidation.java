package dev.auscult.methods.cycles;

import dev.auscult.training.Scoreboard;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.classification.Metric;
import java.util.stream.IntStream;

/** What a cycle classifier's answers on validation patients say. */
public final class CycleValidation {
  /** What {@link #score} is called on a model card. */
  public static final String SCORE = "mean AUROC";

  private CycleValidation() {}

  /**
   * The AUROC of each abnormal class against the rest, weighted by its cycles, and then averaged
   * over datasets. It needs no class weights, and overconfidence does not raise it.
   */
  public static double score(Answers answers) {
    return answers.byDataset().values().stream()
        .mapToDouble(CycleValidation::area)
        .filter(area -> !Double.isNaN(area))
        .average()
        .orElse(Double.NaN);
  }

  /** The figures by which to choose between runs. */
  public static Scoreboard board(Answers answers, ClassWeights weights) {
    Scoreboard board = new Scoreboard();
    answers
        .byDataset()
        .forEach(
            (dataset, own) -> {
              String group = dataset.title() + " validation";
              board.add(group, SCORE, area(own), own.all().size());
              own.map(weights::apply)
                  .report(board, group, Metric.SCORE, Metric.SENSITIVITY, Metric.SPECIFICITY);
            });
    return board;
  }

  private static double area(Answers answers) {
    double[] areas =
        IntStream.range(0, answers.classes().size())
            .mapToDouble(index -> answers.roc(index).area())
            .toArray();
    return answers.all().stream()
        .filter(answer -> answer.truth() > 0)
        .mapToDouble(answer -> areas[answer.truth()])
        .average()
        .orElse(Double.NaN);
  }
}
