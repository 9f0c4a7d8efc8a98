package dev.auscult.methods.auscultnet.training;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.Sound;
import dev.auscult.audio.Recording;
import dev.auscult.methods.auscultnet.FrameScorer;
import dev.auscult.methods.auscultnet.FrameScores;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.methods.auscultnet.SoundRule;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.Example;
import dev.auscult.training.metrics.Roc;
import java.util.ArrayList;
import java.util.List;

/**
 * A labelled recording and what a network made of it.
 *
 * @param scorer that network, for scoring damaged copies
 */
record ScoredExample(Example example, Recording recording, FrameScores scores, FrameScorer scorer) {
  static final double RATE_TOLERANCE_PER_MINUTE = 3;

  static List<ScoredExample> of(Corpus corpus, List<Example> examples, FrameScorer scorer) {
    List<ScoredExample> scored = new ArrayList<>();
    for (Example example : examples) {
      AudiblePart part = AudiblePart.of(corpus.recording(example));
      scored.add(of(part.retimed(example), part.sound(), scorer));
    }
    return scored;
  }

  static ScoredExample of(Example example, Recording recording, FrameScorer scorer) {
    return new ScoredExample(example, recording, scorer.score(recording), scorer);
  }

  /** A changed copy of the recording, scored by the same network. */
  ScoredExample with(Recording copy) {
    return of(example, copy, scorer);
  }

  /** The same recording, scored by another network. */
  ScoredExample by(FrameScorer other) {
    return of(example, recording, other);
  }

  static Roc roc(List<ScoredExample> heard, Sound sound) {
    return Roc.of(knowing(heard, sound), one -> one.holds(sound), one -> one.peak(sound));
  }

  /** Those whose labels say whether they hold a sound. */
  static List<ScoredExample> knowing(List<ScoredExample> heard, Sound sound) {
    return heard.stream().filter(one -> one.example.knows(sound)).toList();
  }

  String patient() {
    return example.patientId();
  }

  boolean holds(Sound sound) {
    return example.holds(sound);
  }

  double peak(Sound sound) {
    return scores.peak(Head.of(sound), SoundRule.peakShare(sound));
  }

  /** Whether the audio is whole and its dataset's authors could judge it. */
  boolean usable() {
    return example.condition() == Example.Condition.USABLE;
  }

  /** Whether every breath is marked in audio that is whole, and there are enough for a rate. */
  boolean timed() {
    return usable() && example.marking() == Example.Marking.CYCLES && example.marks().size() >= 3;
  }

  /** Whether a rate is near that of the marked cycles. Only for one that is {@link #timed}. */
  boolean agreesWith(double perMinute) {
    double seconds =
        Targets.innerCycles(example.marks()).stream()
            .map(Cycle::interval)
            .mapToDouble(cycle -> cycle.durationSeconds())
            .average()
            .orElseThrow();
    return Math.abs(perMinute - 60 / seconds) <= RATE_TOLERANCE_PER_MINUTE;
  }
}
