package dev.auscult.methods.cycles;

import dev.auscult.training.Scoreboard;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.classification.Metric;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.Split;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;

/**
 * Cross-validation over devices, for choosing class weights that hold on a stethoscope that was not
 * in training. Each fold trains a model without one device, and without that device's patients.
 *
 * <p>Those models are less sure of themselves than the one that ships, so their weights cannot be
 * handed over. What is chosen is a specificity on familiar devices, which each model meets with
 * weights of its own.
 */
public final class DeviceFolds {
  /** The departure from the paper that this is, for a model card. */
  public static final String DEPARTURE =
      """
      - Before the highest is taken, each abnormal class's probability is weighted by its share \
      of the abnormal training cycles, or the square root of that, and that of normal by a factor that \
      gives a chosen specificity on validation patients. Both are chosen for the best mean ICBHI score, \
      with a mean sensitivity of at least 0.25, over those patients and over each device that a shorter \
      run left out. The manifest holds the weights.\
      """;

  /** A device with fewer cycles says too little. */
  private static final int LEAST_CYCLES = 100;

  /** Trains a fold's model, and returns how to ask it about cycles. */
  public interface Learner {
    Function<List<MarkedCycle>, Answers> fit(
        String name, List<MarkedCycle> training, List<MarkedCycle> validation);
  }

  /** One model's answers on validation patients, and on the device that it never heard. */
  record Fold(String device, Answers familiar, Answers unheard) {}

  private record Rule(double power, double specificity) {}

  private final float[] shares;
  private final List<Fold> folds;

  DeviceFolds(float[] abnormalShares, List<Fold> folds) {
    this.shares = abnormalShares;
    this.folds = folds;
  }

  /** Trains one model for each device that can be left out. With a single device there is none. */
  public static DeviceFolds train(CycleTask task, Split split, long seed, Learner learner) {
    List<Fold> folds = new ArrayList<>();
    splits(split)
        .forEach(
            (device, without) -> {
              List<MarkedCycle> validation = MarkedCycle.forValidation(without.heldOut(), seed);
              var model =
                  learner.fit("without " + device, MarkedCycle.in(without.training()), validation);
              folds.add(
                  new Fold(
                      device,
                      model.apply(validation),
                      model.apply(MarkedCycle.forValidation(on(device, split), seed))));
            });
    return new DeviceFolds(
        ClassWeights.abnormalShares(task, MarkedCycle.in(split.training())), folds);
  }

  /** What is left without each device that has enough cycles, but not most of them. */
  static Map<String, Split> splits(Split split) {
    int all = MarkedCycle.in(split.training()).size() + MarkedCycle.in(split.heldOut()).size();
    Map<String, Split> splits = new TreeMap<>();
    for (String device : split.training().stream().map(Example::device).distinct().toList()) {
      List<Example> own = on(device, split);
      Set<String> patients = own.stream().map(Example::patientId).collect(Collectors.toSet());
      Predicate<Example> other = one -> !patients.contains(one.patientId());
      Split without =
          new Split(
              split.training().stream().filter(other).toList(),
              split.heldOut().stream().filter(other).toList());
      int cycles = MarkedCycle.in(own).size();
      if (cycles >= LEAST_CYCLES
          && 2 * cycles <= all
          && !without.training().isEmpty()
          && !without.heldOut().isEmpty()) {
        splits.put(device, without);
      }
    }
    return splits;
  }

  /** The weights for the model that gave these answers on the validation patients. */
  public ClassWeights choose(Answers validation) {
    return weights(best(validation), validation);
  }

  /** The figures by which to choose between runs. */
  public Scoreboard board(Answers validation) {
    Rule rule = best(validation);
    Scoreboard board = CycleValidation.board(validation, weights(rule, validation));
    folds.forEach(
        fold ->
            decided(rule, fold)
                .report(
                    board,
                    fold.device + ", left out of a shorter run",
                    Metric.SCORE,
                    Metric.SENSITIVITY,
                    Metric.SPECIFICITY));
    return board;
  }

  private Rule best(Answers validation) {
    return ClassWeights.POWERS.stream()
        .flatMap(
            power -> IntStream.range(50, 100).mapToObj(percent -> new Rule(power, percent / 100.0)))
        .max(Comparator.comparingDouble(rule -> merit(rule, validation)))
        .orElseThrow();
  }

  private double merit(Rule rule, Answers validation) {
    List<Answers> groups =
        new ArrayList<>(validation.map(weights(rule, validation)::apply).byDataset().values());
    folds.forEach(fold -> groups.add(decided(rule, fold)));
    return ClassWeights.merit(mean(groups, Metric.SCORE), mean(groups, Metric.SENSITIVITY));
  }

  private Answers decided(Rule rule, Fold fold) {
    return fold.unheard.map(weights(rule, fold.familiar)::apply);
  }

  private ClassWeights weights(Rule rule, Answers familiar) {
    ClassWeights abnormal = ClassWeights.withNormal(shares, rule.power, 0);
    // For each normal cycle, the least factor under which it is called normal.
    double[] needed =
        familiar.all().stream()
            .filter(answer -> answer.truth() == 0)
            .mapToDouble(
                answer -> {
                  double strongest = 0;
                  for (int i = 1; i < shares.length; i++) {
                    strongest =
                        Math.max(strongest, answer.probabilities()[i] * abnormal.weights()[i]);
                  }
                  return strongest / Math.max(answer.probabilities()[0], 1e-6);
                })
            .toArray();
    double factor =
        needed.length == 0 ? 1 : new Percentile().evaluate(needed, 100 * rule.specificity);
    return ClassWeights.withNormal(shares, rule.power, factor);
  }

  private static double mean(List<Answers> groups, Metric metric) {
    return groups.stream()
        .mapToDouble(it -> it.score(metric))
        .filter(Double::isFinite)
        .average()
        .orElse(0);
  }

  private static List<Example> on(String device, Split split) {
    return Stream.concat(split.training().stream(), split.heldOut().stream())
        .filter(one -> one.device().equals(device))
        .toList();
  }
}
