package dev.auscult.methods.auscultnet.training;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.Sound;
import dev.auscult.methods.auscultnet.Breaths;
import dev.auscult.methods.auscultnet.EventRule;
import dev.auscult.methods.auscultnet.GateRule;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.methods.auscultnet.Rounding;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.methods.auscultnet.SoundRule;
import dev.auscult.training.data.DataException;
import dev.auscult.training.data.Example;
import dev.auscult.training.metrics.BinaryCounts;
import dev.auscult.training.metrics.EventMatching;
import dev.auscult.training.metrics.OperatingCuts;
import dev.auscult.training.metrics.PlattScaling;
import dev.auscult.training.metrics.Roc;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.apache.commons.math3.stat.StatUtils;

/** Chooses every number of the {@link Rules} on out-of-fold scores. */
final class Calibration {
  /** The unsure band is wider than this share of the moves that a trifle causes. */
  private static final double COVERED_MOVES_PERCENT = 95;

  /** The most for each sound, so that at most a tenth of recordings have an unsure finding. */
  private static final double UNSURE_PERCENT = 5;

  /** In logits. A few patients of a small dataset who sit on the cut must not close the band. */
  private static final double NARROWEST_LIMIT = 0.08;

  private static final double REJECTED_PERCENT = 4;
  private static final double REJECTED_AS_VOICE_PERCENT = 0.2;

  /** Where training heard no voice, that output is low throughout and must reject nothing. */
  private static final double LOWEST_VOICE_CUT = -2;

  /** An unknown device scores lower than the validated ones, so the cut leaves it some room. */
  private static final double HIGHEST_USABLE_CUT = 0.75;

  /** Of single members' rates. The ensemble follows the phase better, and agrees more often. */
  private static final double RATES_THAT_AGREE = 0.8;

  /** Above any confidence: with no marked cycles to check against, no rate is reported. */
  private static final double NEVER_SURE = 2;

  private Calibration() {}

  static Rules fit(List<ScoredExample> validation, ScoreVariability movement) {
    List<ScoredExample> labelled =
        validation.stream().filter(one -> one.example().labelled()).toList();
    return new Rules(
        rule(Sound.WHEEZE, labelled, movement),
        rule(Sound.CRACKLES, labelled, movement),
        gate(validation),
        rateConfidence(validation),
        Rounding.NONE,
        true);
  }

  /** Refuses, before any training, validation patients who could not calibrate a sound. */
  static void requireBothAnswers(List<Example> validation) {
    for (Sound sound : Sound.values()) {
      if (validation.stream()
              .filter(one -> one.knows(sound))
              .map(one -> one.holds(sound))
              .distinct()
              .count()
          < 2) {
        throw new DataException(
            "The patients need recordings with and without %s. Add more patients."
                .formatted(sound.code()));
      }
    }
  }

  private static SoundRule rule(
      Sound sound, List<ScoredExample> labelled, ScoreVariability movement) {
    List<ScoredExample> examples = ScoredExample.knowing(labelled, sound);
    PlattScaling line = PlattScaling.fit(examples, one -> one.holds(sound), one -> one.peak(sound));
    ToDoubleFunction<ScoredExample> logit = one -> line.logit(one.peak(sound));
    OperatingCuts cuts =
        OperatingCuts.around(
            BalancedCut.of(examples, sound, logit), examples, one -> one.holds(sound), logit);
    ToDoubleFunction<ScoredExample> margin =
        one -> Math.abs(logit.applyAsDouble(one) - cuts.balanced());
    return new SoundRule(
        sound,
        SoundRule.peakShare(sound),
        line.slope(),
        line.intercept(),
        cuts.probabilities(),
        // To reverse a verdict, a move must cross both halves of the band.
        Math.min(
            Math.abs(line.slope()) * movement.percentile(sound, COVERED_MOVES_PERCENT) / 2,
            Math.max(NARROWEST_LIMIT, lowestPercentile(examples, margin, UNSURE_PERCENT))),
        eventRule(sound, examples),
        cycleThreshold(sound, examples));
  }

  /** The rule with the best event F1. */
  private static EventRule eventRule(Sound sound, List<ScoredExample> examples) {
    List<ScoredExample> marked =
        examples.stream()
            .filter(one -> one.example().marking() == Example.Marking.EVENTS && one.holds(sound))
            .toList();
    EventRule best = new EventRule(0, 3, 0);
    double bestMerit = 0;
    for (double smoothing : List.of(0.0, 0.25)) {
      for (int leastFrames : List.of(3, 4, 5)) {
        List<EventRule> rules =
            DoubleStream.iterate(-2.5, x -> x <= 2, x -> x + 0.25)
                .mapToObj(x -> new EventRule(x, leastFrames, smoothing))
                .toList();
        double[] f1 = rules.stream().mapToDouble(rule -> eventF1(rule, sound, marked)).toArray();
        for (int i = 1; i < f1.length - 1; i++) {
          // Neighbouring thresholds vote too, since a few patients make the curve ragged.
          double merit = f1[i - 1] + f1[i] + f1[i + 1];
          if (merit > bestMerit) {
            bestMerit = merit;
            best = rules.get(i);
          }
        }
      }
    }
    return best;
  }

  private static double eventF1(EventRule rule, Sound sound, List<ScoredExample> marked) {
    return BinaryCounts.sum(
            marked.stream()
                .map(
                    one ->
                        EventMatching.count(
                            one.example().events(sound),
                            rule.events(one.scores().of(Head.of(sound)))))
                .toList())
        .f1();
  }

  /** The cut with the best F1 over marked breaths. */
  private static double cycleThreshold(Sound sound, List<ScoredExample> examples) {
    record Breath(boolean holds, double peak) {}
    List<Breath> breaths = new ArrayList<>();
    for (ScoredExample one : examples) {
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

  /** The strictest cuts that turn away only a few usable recordings of any dataset. */
  private static GateRule gate(List<ScoredExample> validation) {
    List<ScoredExample> usable = validation.stream().filter(ScoredExample::usable).toList();
    double[] voices = usable.stream().mapToDouble(one -> one.scores().mean(Head.VOICE)).toArray();
    return new GateRule(
        Math.min(
            HIGHEST_USABLE_CUT,
            lowestPercentile(usable, one -> one.scores().mean(Head.USABLE), REJECTED_PERCENT)),
        voices.length == 0
            ? 0
            : Math.max(
                LOWEST_VOICE_CUT, StatUtils.percentile(voices, 100 - REJECTED_AS_VOICE_PERCENT)));
  }

  /** The value that no dataset has more than this percentage of its recordings under. */
  private static double lowestPercentile(
      List<ScoredExample> examples, ToDoubleFunction<ScoredExample> value, double percent) {
    return examples.stream()
        .collect(Collectors.groupingBy(one -> one.example().dataset()))
        .values()
        .stream()
        .mapToDouble(
            own -> StatUtils.percentile(own.stream().mapToDouble(value).toArray(), percent))
        .min()
        .orElse(0);
  }

  /** The lowest confidence from which most rates agree with the marked cycles. */
  private static double rateConfidence(List<ScoredExample> validation) {
    record Rate(double confidence, boolean agrees) {}
    List<Rate> rates = new ArrayList<>();
    for (ScoredExample one : validation.stream().filter(ScoredExample::timed).toList()) {
      Breaths breaths = Breaths.find(one.scores());
      rates.add(new Rate(breaths.confidence(), one.agreesWith(breaths.perMinute())));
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
