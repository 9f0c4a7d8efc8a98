package dev.auscult.training.metrics;

import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.optim.InitialGuess;
import org.apache.commons.math3.optim.MaxEval;
import org.apache.commons.math3.optim.nonlinear.scalar.GoalType;
import org.apache.commons.math3.optim.nonlinear.scalar.ObjectiveFunction;
import org.apache.commons.math3.optim.nonlinear.scalar.noderiv.PowellOptimizer;

/** A straight line from a score to the logit of a probability (Platt 1999). */
public record PlattScaling(double slope, double intercept) {

  /** The line of greatest likelihood, with Platt's softened targets, which keep it finite. */
  public static <T> PlattScaling fit(List<T> items, Predicate<T> truth, ToDoubleFunction<T> score) {
    double positives = (double) items.stream().filter(truth).count();
    double[] scores = items.stream().mapToDouble(score).toArray();
    double[] targets =
        items.stream()
            .mapToDouble(
                one ->
                    truth.test(one)
                        ? (positives + 1) / (positives + 2)
                        : 1 / (items.size() - positives + 2))
            .toArray();
    ObjectiveFunction crossEntropy =
        new ObjectiveFunction(
            line -> {
              double sum = 0;
              for (int i = 0; i < scores.length; i++) {
                double x = line[0] * scores[i] + line[1];
                sum += Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x))) - targets[i] * x;
              }
              return sum;
            });
    double[] line =
        new PowellOptimizer(1e-9, 1e-9)
            .optimize(
                crossEntropy,
                GoalType.MINIMIZE,
                new InitialGuess(new double[] {1, 0}),
                MaxEval.unlimited())
            .getPoint();
    return new PlattScaling(line[0], line[1]);
  }

  public double logit(double score) {
    return slope * score + intercept;
  }
}
