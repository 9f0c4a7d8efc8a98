package dev.auscult.evidence.local;

import dev.auscult.analysis.OperatingPoint;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundLabels;
import dev.auscult.analysis.Verdict;
import dev.auscult.evidence.statistics.Case;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.evidence.statistics.Measure;
import dev.auscult.evidence.statistics.ModelAnswer;
import dev.auscult.evidence.statistics.Sample;
import dev.auscult.methods.auscultnet.FrameScores;
import dev.auscult.methods.auscultnet.SoundRule;
import dev.auscult.training.metrics.OperatingCuts;
import dev.auscult.training.metrics.PlattScaling;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/**
 * The refit of one sound's probabilities and thresholds, and whether it is worth having. For the
 * figures, each patient is judged by a fit to the other patients.
 *
 * @param rule the one to serve: the model's own, unless the refit was adopted
 * @param reason why it was or was not adopted
 * @param changes empty if there was too little to try a refit on
 */
public record SoundCalibration(
    Sound sound, SoundRule rule, boolean adopted, String reason, List<Change> changes) {
  private static final int FOLDS = 10;

  /** Keeps the logit of a probability that was rounded to 0 or 1 finite. */
  private static final double SUREST_LOGIT = 30;

  /**
   * A figure before and after.
   *
   * @param gain after less before, or the reverse where lower is better
   */
  public record Change(String code, String title, Figure before, Figure after, Figure gain) {}

  /** A recording, with the answer of a rule that was fitted without its patient. */
  private record HeldOut(ScoredRecording before, ModelAnswer answer) implements Case {
    @Override
    public long patient() {
      return before.patient();
    }

    @Override
    public SoundLabels labels() {
      return before.labels();
    }
  }

  /** Only recordings that pass the quality gate count, since only they are given a verdict. */
  static SoundCalibration of(Sample<ScoredRecording> all, SoundRule rule, OperatingPoint point) {
    Sound sound = rule.sound();
    Sample<ScoredRecording> sample =
        all.where(one -> one.labels().knows(sound) && !one.answer().rejected());
    if (!sample.enoughToTell(sound)) {
      String reason =
          "There are too few patients: %d with %s and %d without, in recordings that were accepted. At least %d of each are needed."
              .formatted(
                  sample.patientsLabelled(sound, true),
                  sound.code(),
                  sample.patientsLabelled(sound, false),
                  Sample.LEAST_PATIENTS);
      return new SoundCalibration(sound, rule, false, reason, List.of());
    }
    Figure auroc = SoundFigures.auroc(sample, sound);
    SoundRule refit = fit(sample.cases(), rule);
    if (auroc.low() <= 0.5 || refit.slope() * rule.slope() <= 0) {
      // Giving everyone the prevalence would score better, and tell a clinician nothing.
      String reason =
          "The model is not shown to rank these recordings better than chance: its AUROC is %s. No threshold can mend that. Check the labels, add patients, or retrain."
              .formatted(auroc);
      return new SoundCalibration(sound, rule, false, reason, List.of());
    }
    List<Change> changes = changes(crossValidate(sample, rule, point), sound);
    List<Figure> gains = List.of(changes.get(0).gain, changes.get(1).gain);
    if (gains.stream().anyMatch(gain -> gain.high() < 0)) {
      return new SoundCalibration(
          sound,
          rule,
          false,
          "The refit would make the probabilities or the verdicts worse.",
          changes);
    } else if (gains.stream().noneMatch(gain -> gain.low() > 0)) {
      return new SoundCalibration(sound, rule, false, "The gain is within the noise.", changes);
    }
    String better = gains.get(0).low() > 0 ? "probabilities" : "verdicts";
    return new SoundCalibration(
        sound, refit, true, "The " + better + " are better by more than the noise.", changes);
  }

  /** Platt scaling of the model's logit, and cuts by the rules that training uses. */
  private static SoundRule fit(List<ScoredRecording> cases, SoundRule rule) {
    Predicate<ScoredRecording> truth = one -> one.labels().holds(rule.sound());
    PlattScaling line = PlattScaling.fit(cases, truth, one -> logit(one, rule.sound()));
    OperatingCuts cuts =
        OperatingCuts.choose(cases, truth, one -> line.logit(logit(one, rule.sound())));
    return rule.recalibrated(line.slope(), line.intercept(), cuts.probabilities());
  }

  private static Sample<HeldOut> crossValidate(
      Sample<ScoredRecording> sample, SoundRule rule, OperatingPoint point) {
    Map<Long, Integer> folds = folds(sample, rule.sound());
    List<HeldOut> heldOut = new ArrayList<>();
    sample
        .by(one -> folds.getOrDefault(one.patient(), 0))
        .forEach(
            (fold, own) -> {
              SoundRule refit =
                  fit(sample.where(one -> !fold.equals(folds.get(one.patient()))).cases(), rule);
              for (ScoredRecording one : own.cases()) {
                double peak = (logit(one, rule.sound()) - rule.intercept()) / rule.slope();
                double probability = FrameScores.sigmoid(refit.slope() * peak + refit.intercept());
                Verdict verdict = refit.verdict(probability, point);
                heldOut.add(
                    new HeldOut(
                        one, new ModelAnswer(false, verdict, probability, verdict, probability)));
              }
            });
    return Sample.of(heldOut);
  }

  /** Deals patients into folds, and spreads each mix of labels evenly over them. */
  static Map<Long, Integer> folds(Sample<ScoredRecording> sample, Sound sound) {
    List<Sample<ScoredRecording>> patients = new ArrayList<>(sample.by(Case::patient).values());
    Collections.shuffle(patients, new Random(0));
    patients.sort(
        Comparator.comparingInt(
            own -> own.patientsLabelled(sound, true) - own.patientsLabelled(sound, false)));
    Map<Long, Integer> folds = new HashMap<>();
    patients.forEach(own -> folds.put(own.cases().get(0).patient(), folds.size() % FOLDS));
    return folds;
  }

  /** The two that decide come first. */
  private static List<Change> changes(Sample<HeldOut> after, Sound sound) {
    double prevalence = Measure.PREVALENCE.of(after, sound).value();
    ToDoubleFunction<Case> brier =
        one -> Math.pow(one.answer().probability(sound) - (one.labels().holds(sound) ? 1 : 0), 2);
    // Weighted so that its mean is that of sensitivity and specificity. Unsure counts as half
    // right.
    ToDoubleFunction<Case> balanced =
        one -> {
          boolean present = one.labels().holds(sound);
          double right = one.answer().detects(sound) == present ? 1 : 0;
          return (one.answer().decides(sound) ? right : 0.5)
              / 2
              / (present ? prevalence : 1 - prevalence);
        };
    List<Change> changes = new ArrayList<>();
    changes.add(change("brier", "Brier score (lower is better)", after, brier, -1));
    changes.add(change("balancedAccuracy", "Balanced accuracy", after, balanced, 1));
    Sample<ScoredRecording> before =
        Sample.of(after.cases().stream().map(HeldOut::before).toList());
    for (Measure it : List.of(Measure.SENSITIVITY, Measure.SPECIFICITY, Measure.UNSURE)) {
      changes.add(
          new Change(
              it.code(), it.title(), it.of(before, sound), it.of(after, sound), Figure.NONE));
    }
    return changes;
  }

  private static Change change(
      String code, String title, Sample<HeldOut> sample, ToDoubleFunction<Case> score, int better) {
    return new Change(
        code,
        title,
        sample.mean(one -> score.applyAsDouble(one.before)).withinUnit(),
        sample.mean(score).withinUnit(),
        sample.mean(one -> better * (score.applyAsDouble(one) - score.applyAsDouble(one.before))));
  }

  private static double logit(ScoredRecording one, Sound sound) {
    double logit = FrameScores.logit(one.answer().probability(sound));
    return Math.max(-SUREST_LOGIT, Math.min(SUREST_LOGIT, logit));
  }
}
