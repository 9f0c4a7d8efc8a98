package dev.auscult.methods.auscultnet.training;

import dev.auscult.analysis.Sound;
import dev.auscult.audio.Recording;
import dev.auscult.methods.auscultnet.FrameScorer;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.apache.commons.math3.stat.StatUtils;

/**
 * How far the whole model's score for each sound moves when a trifle is done to a recording. It
 * needs no labels, so recordings that the model learned from will do.
 */
record ScoreVariability(Map<Sound, double[]> sizes) {
  private static final List<UnaryOperator<Recording>> TRIFLES =
      List.of(
          PerturbedCopies::withoutFirst25Ms,
          recording -> PerturbedCopies.adpcm(recording, PerturbedCopies.LINE_RATE));

  static ScoreVariability of(List<ScoredExample> examples, FrameScorer scorer) {
    record Pair(ScoredExample before, ScoredExample after) {}
    List<Pair> pairs = new ArrayList<>();
    for (ScoredExample one : examples.stream().filter(one -> one.example().labelled()).toList()) {
      ScoredExample before = one.by(scorer);
      TRIFLES.forEach(
          trifle -> pairs.add(new Pair(before, before.with(trifle.apply(one.recording())))));
    }
    Map<Sound, double[]> sizes = new EnumMap<>(Sound.class);
    for (Sound sound : Sound.values()) {
      sizes.put(
          sound,
          pairs.stream()
              .mapToDouble(pair -> Math.abs(pair.after.peak(sound) - pair.before.peak(sound)))
              .toArray());
    }
    return new ScoreVariability(sizes);
  }

  /** The move, in the network's logits, that this percentage of the trifles stay under. */
  double percentile(Sound sound, double percent) {
    return StatUtils.percentile(Objects.requireNonNull(sizes.get(sound)), percent);
  }
}
