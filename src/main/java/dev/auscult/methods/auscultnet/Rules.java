package dev.auscult.methods.auscultnet;

import dev.auscult.analysis.BreathCycles;
import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Finding;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.OperatingPoint;
import dev.auscult.analysis.RespiratoryRate;
import dev.auscult.analysis.Screener.Screening;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.Recording;
import dev.auscult.network.Manifest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Everything between the network and the findings.
 *
 * @param usable the mean logit from which a recording can be judged
 * @param rateConfidence the confidence from which the breaths and their rate are reported
 */
record Rules(
    SoundRule wheeze, SoundRule crackles, double usable, double rateConfidence, Rounding rounding) {
  private static final String USABLE = "quality.usable";
  private static final String RATE = "respiratory-rate.confidence";

  static Rules read(Manifest manifest) {
    return new Rules(
        SoundRule.read(Sound.WHEEZE, manifest),
        SoundRule.read(Sound.CRACKLES, manifest),
        manifest.threshold(USABLE),
        manifest.threshold(RATE),
        Rounding.read(manifest));
  }

  Map<String, Double> thresholds() {
    Map<String, Double> entries = new HashMap<>(Map.of(USABLE, usable, RATE, rateConfidence));
    entries.putAll(wheeze.thresholds());
    entries.putAll(crackles.thresholds());
    entries.putAll(rounding.thresholds());
    return entries;
  }

  SoundRule of(Sound sound) {
    return sound == Sound.WHEEZE ? wheeze : crackles;
  }

  Screening apply(Recording recording, FrameScores heard, OperatingPoint point) {
    FrameScores scores = rounding.allowFor(recording, heard);
    List<Finding> findings = new ArrayList<>();
    findings.add(wheeze.finding(scores, point, recording.durationSeconds()));
    findings.add(crackles.finding(scores, point, recording.durationSeconds()));
    Breaths breaths = Breaths.find(scores);
    if (sure(breaths)) {
      findings.add(new RespiratoryRate(breaths.perMinute()));
      findings.add(new BreathCycles(classify(breaths.cycles(), scores, point)));
    }
    return new Screening(QualityGate.judge(recording, scores, usable), breaths.cycles(), findings);
  }

  boolean sure(Breaths breaths) {
    return !Double.isNaN(breaths.perMinute()) && breaths.confidence() >= rateConfidence;
  }

  List<Cycle> classify(List<Interval> cycles, FrameScores scores, OperatingPoint point) {
    Verdict crackling = crackles.verdict(scores, point);
    Verdict wheezing = wheeze.verdict(scores, point);
    return cycles.stream()
        .map(
            cycle ->
                new Cycle(
                    cycle,
                    CycleClass.of(
                        crackles.heardIn(cycle, scores, crackling),
                        wheeze.heardIn(cycle, scores, wheezing))))
        .toList();
  }
}
