package dev.auscult.methods.auscultnet.training;

import dev.auscult.analysis.Sound;
import dev.auscult.methods.auscultnet.FrameScorer;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.methods.auscultnet.SoundRule;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.commons.math3.stat.regression.SimpleRegression;

/**
 * Carries thresholds from single members over to their ensemble, or to its student. Members peak in
 * different frames, so the peak of their mean is lower than the mean of their peaks, and a
 * calibration of theirs would make the ensemble miss sounds. The relation needs no labels.
 *
 * @param lines for each sound, from the ensemble's score to its members' mean score
 */
record EnsembleScale(Map<Sound, SimpleRegression> lines) {
  static EnsembleScale of(List<ScoredExample> examples, Members members, FrameScorer ensemble) {
    Map<Sound, SimpleRegression> lines = new EnumMap<>(Sound.class);
    for (ScoredExample one : examples) {
      ScoredExample together = one.by(ensemble);
      List<ScoredExample> alone = members.all().stream().map(one::by).toList();
      for (Sound sound : Sound.values()) {
        double mean = alone.stream().mapToDouble(own -> own.peak(sound)).average().orElseThrow();
        lines
            .computeIfAbsent(sound, any -> new SimpleRegression())
            .addData(together.peak(sound), mean);
      }
    }
    return new EnsembleScale(lines);
  }

  /** The rules for the ensemble that match these rules for a member. */
  Rules apply(Rules rules) {
    return new Rules(
        apply(rules.wheeze()),
        apply(rules.crackles()),
        rules.gate(),
        rules.rateConfidence(),
        rules.rounding(),
        rules.pitch());
  }

  private SoundRule apply(SoundRule rule) {
    SimpleRegression line = Objects.requireNonNull(lines.get(rule.sound()));
    if (Double.isNaN(line.getSlope())) {
      return rule;
    }
    return new SoundRule(
        rule.sound(),
        rule.share(),
        rule.slope() * line.getSlope(),
        rule.slope() * line.getIntercept() + rule.intercept(),
        rule.cuts(),
        rule.unsure(),
        rule.event(),
        rule.cycle());
  }
}
