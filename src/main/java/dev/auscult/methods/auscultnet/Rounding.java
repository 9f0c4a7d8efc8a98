package dev.auscult.methods.auscultnet;

import dev.auscult.analysis.BreathLevel;
import dev.auscult.audio.Recording;
import dev.auscult.network.Manifest;
import java.util.Map;

/**
 * The allowance for a quiet recording that was saved in few bits. Its rounding noise comes and goes
 * with the breath, and the network can take it for crackles. The rise of a logit grows with the
 * logarithm of the noise, so that much is taken off again. Only older bundles ask for it: a network
 * that was trained on rounded copies does better without.
 *
 * @param wheeze with {@code crackles}, the rise of a frame's logit for each unit of coarseness
 */
public record Rounding(double wheeze, double crackles) {
  public static final Rounding NONE = new Rounding(0, 0);

  /** Rounding noise 28 dB under the breath sounds, or lower, raises no logit. */
  private static final double HARMLESS_RATIO = 0.04;

  /** Beyond this the sound lies within one step, and the noise no longer grows. */
  private static final double COARSEST = 2.3;

  private static final String WHEEZE = "wheeze.rounding";
  private static final String CRACKLES = "crackles.rounding";

  /** A bundle without these entries makes no allowance. */
  static Rounding read(Manifest manifest) {
    return new Rounding(
        manifest.thresholds().getOrDefault(WHEEZE, 0.0),
        manifest.thresholds().getOrDefault(CRACKLES, 0.0));
  }

  Map<String, Double> thresholds() {
    return equals(NONE) ? Map.of() : Map.of(WHEEZE, wheeze, CRACKLES, crackles);
  }

  /** 0 where rounding is harmless, and 1 more each time that its noise grows by a factor of e. */
  static double coarseness(Recording recording) {
    if (recording.roundingNoise() == 0) {
      return 0;
    }
    double ratio = recording.roundingNoise() / BreathLevel.of(recording.samples());
    return Math.max(0, Math.min(COARSEST, Math.log(ratio / HARMLESS_RATIO)));
  }

  FrameScores allowFor(Recording recording, FrameScores scores) {
    double coarseness = coarseness(recording);
    return coarseness == 0
        ? scores
        : scores
            .lowered(Head.WHEEZE, wheeze * coarseness)
            .lowered(Head.CRACKLES, crackles * coarseness);
  }
}
