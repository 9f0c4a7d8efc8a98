package dev.auscult.methods.auscultnet;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.OperatingPoint;
import dev.auscult.analysis.Sound;
import dev.auscult.audio.Recording;
import dev.auscult.training.data.DataException;
import dev.auscult.training.data.Example;
import dev.auscult.training.metrics.BinaryCounts;
import dev.auscult.training.metrics.EventMatching;
import dev.auscult.training.metrics.Roc;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.apache.commons.math3.optim.InitialGuess;
import org.apache.commons.math3.optim.MaxEval;
import org.apache.commons.math3.optim.nonlinear.scalar.GoalType;
import org.apache.commons.math3.optim.nonlinear.scalar.ObjectiveFunction;
import org.apache.commons.math3.optim.nonlinear.scalar.noderiv.PowellOptimizer;
import org.apache.commons.math3.stat.StatUtils;

/** Chooses every number of the {@link Rules} on validation patients. */
final class Calibration {
  private static final double SENSITIVE_MISSES_PERCENT = 10;
  private static final double SPECIFIC_ALARMS_PERCENT = 2;

  /** The operating points stay at least this many logits apart. */
  private static final double LEAST_STEP = 0.7;

  /** For each sound, so that at most a tenth of recordings have an unsure finding. */
  private static final double UNSURE_PERCENT = 5;

  private static final double REJECTED_PERCENT = 2;

  /** An unknown device scores lower than the validated ones, so the cut leaves it some room. */
  private static final double HIGHEST_USABLE_CUT = 0.75;

  private static final double RATES_THAT_AGREE = 0.9;

  /** Above any confidence: with no marked cycles to check against, no rate is reported. */
  private static final double NEVER_SURE = 2;

  private Calibration() {}

  static Rules fit(List<Heard> validation, Function<Recording, FrameScores> network) {
    double usable = usable(validation);
    List<Heard> labelled = validation.stream().filter(one -> one.example().labelled()).toList();
    return new Rules(
        rule(Sound.WHEEZE, labelled),
        rule(Sound.CRACKLES, labelled),
        usable,
        rateConfidence(validation),
        Rounding.fit(validation, network, usable));
  }

  /** Refuses, before any training, validation patients who could not calibrate a sound. */
  static void requireBothAnswers(List<Example> validation) {
    for (Sound sound : Sound.values()) {
      if (validation.stream()
              .filter(Example::labelled)
              .map(one -> one.holds(sound))
              .distinct()
              .count()
          < 2) {
        throw new DataException(
            "The validation patients need recordings with and without %s. Add more patients."
                .formatted(sound.code()));
      }
    }
  }

  private static SoundRule rule(Sound sound, List<Heard> heard) {
    double[] line = platt(sound, heard);
    ToDoubleFunction<Heard> logit = one -> line[0] * one.peak(sound) + line[1];
    // For calibrated probabilities, half the best F1 is the cut that gives it (Lipton et al. 2014).
    double bestF1 = Heard.roc(heard, sound).best(BinaryCounts::f1).counts().f1();
    double balanced = FrameScores.logit(bestF1 / 2);
    double[] positives =
        heard.stream().filter(one -> one.holds(sound)).mapToDouble(logit).toArray();
    double[] negatives =
        heard.stream().filter(one -> !one.holds(sound)).mapToDouble(logit).toArray();
    double sensitive = StatUtils.percentile(positives, SENSITIVE_MISSES_PERCENT);
    double specific = StatUtils.percentile(negatives, 100 - SPECIFIC_ALARMS_PERCENT);
    ToDoubleFunction<Heard> margin = one -> Math.abs(logit.applyAsDouble(one) - balanced);
    return new SoundRule(
        sound,
        SoundRule.peakShare(sound),
        line[0],
        line[1],
        Map.of(
            OperatingPoint.SENSITIVE,
                FrameScores.sigmoid(Math.min(sensitive, balanced - LEAST_STEP)),
            OperatingPoint.BALANCED, FrameScores.sigmoid(balanced),
            OperatingPoint.SPECIFIC,
                FrameScores.sigmoid(Math.max(specific, balanced + LEAST_STEP))),
        lowestPercentile(heard, margin, UNSURE_PERCENT),
        eventThreshold(sound, heard),
        cycleThreshold(sound, heard));
  }

  /** The slope and intercept of Platt's (1999) scaling, with his softened targets. */
  private static double[] platt(Sound sound, List<Heard> heard) {
    double positives = (double) heard.stream().filter(one -> one.holds(sound)).count();
    double[] peaks = heard.stream().mapToDouble(one -> one.peak(sound)).toArray();
    double[] targets =
        heard.stream()
            .mapToDouble(
                one ->
                    one.holds(sound)
                        ? (positives + 1) / (positives + 2)
                        : 1 / (heard.size() - positives + 2))
            .toArray();
    ObjectiveFunction crossEntropy =
        new ObjectiveFunction(
            line -> {
              double sum = 0;
              for (int i = 0; i < peaks.length; i++) {
                double x = line[0] * peaks[i] + line[1];
                sum += Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x))) - targets[i] * x;
              }
              return sum;
            });
    return new PowellOptimizer(1e-9, 1e-9)
        .optimize(
            crossEntropy,
            GoalType.MINIMIZE,
            new InitialGuess(new double[] {1, 0}),
            MaxEval.unlimited())
        .getPoint();
  }

  private static double eventThreshold(Sound sound, List<Heard> heard) {
    List<Heard> marked =
        heard.stream()
            .filter(one -> one.example().marking() == Example.Marking.EVENTS && one.holds(sound))
            .toList();
    DoubleUnaryOperator f1 =
        threshold ->
            BinaryCounts.sum(
                    marked.stream()
                        .map(
                            one ->
                                EventMatching.count(
                                    one.example().events(sound),
                                    one.scores().events(Head.of(sound), threshold)))
                        .toList())
                .f1();
    // Neighbouring thresholds vote too, since a few patients make the curve ragged.
    return DoubleStream.iterate(-2, threshold -> threshold <= 2, threshold -> threshold + 0.25)
        .boxed()
        .filter(threshold -> !marked.isEmpty())
        .max(Comparator.comparingDouble(x -> DoubleStream.of(x - 0.25, x, x + 0.25).map(f1).sum()))
        .orElse(0.0);
  }

  /** The cut with the best F1 over marked breaths. */
  private static double cycleThreshold(Sound sound, List<Heard> heard) {
    record Breath(boolean holds, double peak) {}
    List<Breath> breaths = new ArrayList<>();
    for (Heard one : heard) {
      for (Cycle mark : one.example().marks()) {
        breaths.add(
            new Breath(
                mark.label().holds(sound), one.scores().peak(Head.of(sound), mark.interval())));
      }
    }
    return breaths.stream().anyMatch(Breath::holds)
        ? Roc.of(breaths, Breath::holds, Breath::peak).best(BinaryCounts::f1).threshold()
        : 0;
  }

  /** The highest cut that turns away only a few usable recordings of any dataset. */
  private static double usable(List<Heard> validation) {
    List<Heard> usable = validation.stream().filter(Heard::usable).toList();
    return Math.min(
        HIGHEST_USABLE_CUT,
        lowestPercentile(usable, one -> one.scores().mean(Head.USABLE), REJECTED_PERCENT));
  }

  /** The value that no dataset has more than this percentage of its recordings under. */
  private static double lowestPercentile(
      List<Heard> heard, ToDoubleFunction<Heard> value, double percent) {
    return heard.stream()
        .collect(Collectors.groupingBy(one -> one.example().dataset()))
        .values()
        .stream()
        .mapToDouble(
            own -> StatUtils.percentile(own.stream().mapToDouble(value).toArray(), percent))
        .min()
        .orElse(0);
  }

  /** The lowest confidence from which nearly every rate agrees with the marked cycles. */
  private static double rateConfidence(List<Heard> validation) {
    record Rate(double confidence, boolean agrees) {}
    List<Rate> rates = new ArrayList<>();
    for (Heard one : validation.stream().filter(Heard::timed).toList()) {
      Breaths breaths = Breaths.find(one.scores());
      rates.add(new Rate(breaths.confidence(), one.agreesWith(breaths)));
    }
    rates.sort(Comparator.comparingDouble(Rate::confidence).reversed());
    double lowest = NEVER_SURE;
    int agreeing = 0;
    for (int i = 0; i < rates.size(); i++) {
      agreeing += rates.get(i).agrees ? 1 : 0;
      if (rates.get(i).agrees && agreeing >= RATES_THAT_AGREE * (i + 1)) {
        lowest = rates.get(i).confidence;
      }
    }
    return lowest;
  }
}
