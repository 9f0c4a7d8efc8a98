package dev.auscult.methods.auscultnet;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.analysis.Sound;
import dev.auscult.audio.Recording;
import dev.auscult.dsp.Resampler;
import dev.auscult.network.Manifest;
import dev.auscult.training.augmentation.Damage;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import org.apache.commons.math3.stat.regression.SimpleRegression;

/**
 * The allowance for a quiet recording that was saved in few bits. Its rounding noise comes and goes
 * with the breath, and the network can take it for crackles. The rise of a logit grows with the
 * logarithm of the noise, so that much is taken off again.
 *
 * @param wheeze with {@code crackles}, the rise of a frame's logit for each unit of coarseness
 */
record Rounding(double wheeze, double crackles) {
  /** Rounding noise 28 dB under the breath sounds, or lower, raises no logit. */
  private static final double HARMLESS_RATIO = 0.04;

  /** Beyond this the sound lies within one step, and the noise no longer grows. */
  private static final double COARSEST = 2.3;

  private static final int COPY_RATE = 8000;
  private static final int COPIES = 2;
  private static final String WHEEZE = "wheeze.rounding";
  private static final String CRACKLES = "crackles.rounding";

  /** A bundle without these entries makes no allowance. */
  static Rounding read(Manifest manifest) {
    return new Rounding(
        manifest.thresholds().getOrDefault(WHEEZE, 0.0),
        manifest.thresholds().getOrDefault(CRACKLES, 0.0));
  }

  Map<String, Double> thresholds() {
    return Map.of(WHEEZE, wheeze, CRACKLES, crackles);
  }

  /** Fits the rises to rounded copies of validation recordings, of those that pass the gate. */
  static Rounding fit(
      List<Heard> validation, Function<Recording, FrameScores> network, double usable) {
    SimpleRegression wheeze = new SimpleRegression(false);
    SimpleRegression crackles = new SimpleRegression(false);
    Random random = new Random(0);
    for (Heard one : validation.stream().filter(Heard::usable).toList()) {
      for (int i = 0; i < COPIES; i++) {
        double noise =
            Damage.level(one.recording().samples())
                * HARMLESS_RATIO
                * Math.exp(random.nextDouble(COARSEST));
        Recording copy = copy(one.recording(), noise / Recording.roundingNoise(1, COPY_RATE));
        Heard rounded = new Heard(one.example(), copy, network.apply(copy));
        if (QualityGate.judge(copy, rounded.scores(), usable).adequate()) {
          wheeze.addData(coarseness(copy), rounded.peak(Sound.WHEEZE) - one.peak(Sound.WHEEZE));
          crackles.addData(
              coarseness(copy), rounded.peak(Sound.CRACKLES) - one.peak(Sound.CRACKLES));
        }
      }
    }
    return wheeze.getN() < 2
        ? new Rounding(0, 0)
        : new Rounding(wheeze.getSlope(), crackles.getSlope());
  }

  /** The recording as it is decoded after being saved at 8 kHz with this step between levels. */
  static Recording copy(Recording recording, double step) {
    float[] samples = Resampler.resample(recording.samples(), SAMPLE_RATE, COPY_RATE);
    for (int i = 0; i < samples.length; i++) {
      samples[i] = (float) (step * Math.floor(samples[i] / step));
    }
    return new Recording(
        Resampler.resample(samples, COPY_RATE, SAMPLE_RATE),
        recording.clippedFraction(),
        Recording.roundingNoise(step, COPY_RATE));
  }

  /** 0 where rounding is harmless, and 1 more each time that its noise grows by a factor of e. */
  static double coarseness(Recording recording) {
    if (recording.roundingNoise() == 0) {
      return 0;
    }
    double ratio = recording.roundingNoise() / Damage.level(recording.samples());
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
