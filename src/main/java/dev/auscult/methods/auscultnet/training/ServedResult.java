package dev.auscult.methods.auscultnet.training;

import static dev.auscult.analysis.OperatingPoint.BALANCED;

import dev.auscult.analysis.Finding;
import dev.auscult.analysis.OperatingPoint;
import dev.auscult.analysis.RespiratoryRate;
import dev.auscult.analysis.Screener;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.Recording;
import dev.auscult.methods.auscultnet.FrameScores;
import dev.auscult.methods.auscultnet.Rules;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;

/** What the server would report about a recording, read from the serving code's own answer. */
record ServedResult(Screener.Screening screening) {
  static ServedResult of(
      Rules rules, Recording recording, FrameScores scores, OperatingPoint point) {
    return new ServedResult(rules.apply(recording, scores, point));
  }

  static ServedResult of(Rules rules, ScoredExample scored) {
    return of(rules, scored.recording(), scored.scores(), BALANCED);
  }

  boolean adequate() {
    return screening.quality().adequate();
  }

  /** The finding before the quality gate. */
  SoundFinding finding(Sound sound) {
    return findings(SoundFinding.class)
        .filter(one -> one.sound() == sound)
        .findFirst()
        .orElseThrow();
  }

  /** The verdict after the quality gate. */
  Verdict verdict(Sound sound) {
    return (adequate() ? finding(sound) : finding(sound).withheld()).verdict();
  }

  boolean detects(Sound sound) {
    return verdict(sound) == Verdict.DETECTED;
  }

  boolean detectsAny() {
    return Arrays.stream(Sound.values()).anyMatch(this::detects);
  }

  boolean clear() {
    return Arrays.stream(Sound.values()).allMatch(sound -> verdict(sound) == Verdict.NOT_DETECTED);
  }

  Optional<RespiratoryRate> rate() {
    return findings(RespiratoryRate.class).filter(rate -> adequate()).findFirst();
  }

  private <T extends Finding> Stream<T> findings(Class<T> kind) {
    return screening.findings().stream().filter(kind::isInstance).map(kind::cast);
  }
}
