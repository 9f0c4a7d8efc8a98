package dev.auscult.training.classification;

import dev.auscult.training.Scoreboard;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.metrics.Charts;
import dev.auscult.training.metrics.ConfusionMatrix;
import dev.auscult.training.metrics.Estimate;
import dev.auscult.training.metrics.PatientBootstrap;
import dev.auscult.training.metrics.Roc;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A classifier's answers on one set of items, and what they score. */
public record Answers(List<String> classes, List<Answer> all) {
  /** What {@link #trueClassProbability} is called on a model card. */
  public static final String VALIDATION_SCORE = "probability of the true class";

  /** The answers of several folds as one set. */
  public static Answers pooled(List<Answers> folds) {
    return new Answers(
        folds.get(0).classes, folds.stream().flatMap(fold -> fold.all.stream()).toList());
  }

  public Answers where(Predicate<Answer> wanted) {
    return new Answers(classes, all.stream().filter(wanted).toList());
  }

  /** One class against the rest. */
  public Roc roc(int index) {
    return Roc.of(all, one -> one.truth() == index, one -> one.probabilities()[index]);
  }

  /** The answers of each dataset apart. */
  public Map<Dataset, Answers> byDataset() {
    return all.stream()
        .collect(
            Collectors.groupingBy(
                answer -> answer.source().dataset(),
                TreeMap::new,
                Collectors.collectingAndThen(
                    Collectors.toList(), own -> new Answers(classes, own))));
  }

  /** The same items with each row of probabilities changed. */
  public Answers map(UnaryOperator<float[]> change) {
    return new Answers(
        classes,
        all.stream()
            .map(old -> new Answer(old.source(), old.truth(), change.apply(old.probabilities())))
            .toList());
  }

  public double score(Metric metric) {
    return metric.of(matrix(all));
  }

  /** A score with its interval from resampling patients. */
  public Estimate estimate(Metric metric) {
    return new PatientBootstrap<>(all, answer -> answer.source().patientId())
        .estimate(sample -> metric.of(matrix(sample)));
  }

  /** The score of always answering the commonest class. */
  public double trivial(Metric metric) {
    ConfusionMatrix matrix = matrix(all);
    int commonest =
        IntStream.range(0, classes.size())
            .boxed()
            .max(Comparator.comparingLong(matrix::support))
            .orElseThrow();
    return metric.of(ConfusionMatrix.of(classes, all, Answer::truth, answer -> commonest));
  }

  /**
   * The mean probability given to the true class, each class counting equally. It chooses epochs
   * more steadily than a count of right answers when a class has only a few patients.
   */
  public double trueClassProbability() {
    return all.stream()
        .collect(
            Collectors.groupingBy(
                Answer::truth,
                TreeMap::new,
                Collectors.averagingDouble(answer -> answer.probabilities()[answer.truth()])))
        .values()
        .stream()
        .mapToDouble(Double::doubleValue)
        .average()
        .orElse(Double.NaN);
  }

  /** Adds a row for each metric, beside the trivial baseline. */
  public void report(Scoreboard board, String group, Metric... metrics) {
    for (Metric metric : metrics) {
      board.add(group, metric.title(), estimate(metric), trivial(metric), all.size());
    }
  }

  /** Adds the confusion matrix, and the ROC curve of each class against the others. */
  public void draw(Scoreboard board, String fileSuffix, String title) {
    Map<String, Roc> curves = new LinkedHashMap<>();
    IntStream.range(0, classes.size()).forEach(i -> curves.put(classes.get(i), roc(i)));
    board.chart(
        "confusion-" + fileSuffix + ".png", file -> Charts.confusion(file, title, matrix(all)));
    board.chart("roc-" + fileSuffix + ".png", file -> Charts.roc(file, title, curves));
  }

  private ConfusionMatrix matrix(List<Answer> answers) {
    return ConfusionMatrix.of(classes, answers, Answer::truth, Answer::given);
  }
}
