package dev.auscult.methods.auscultnet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.analysis.Interval;
import dev.auscult.analysis.OperatingPoint;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.SyntheticBreathing;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The steps on either side of the network, without it. */
class SignalsTest {
  private final Random random = new Random(1);

  @Test
  void theInputIgnoresGainPolarityAndOffset() {
    FrontEnd frontEnd = new FrontEnd(FrontEnd.Parameters.of(48, 35));
    float[] samples = SyntheticBreathing.wheezing(1, 9).samples();
    float[] expected = frontEnd.window(frontEnd.energies(samples), 0).values();
    for (int trial = 0; trial < 5; trial++) {
      float gain = (float) Math.pow(10, random.nextDouble(-2, 1)) * (random.nextBoolean() ? 1 : -1);
      float[] changed = new float[samples.length];
      for (int i = 0; i < changed.length; i++) {
        changed[i] = gain * (samples[i] + 0.1f);
      }

      assertThat(frontEnd.window(frontEnd.energies(changed), 0).values())
          .containsExactly(expected, within(0.01f));
    }
  }

  @Test
  void cyclesFollowANoisyPhaseAtAnyRate() {
    for (int trial = 0; trial < 20; trial++) {
      double perMinute = random.nextDouble(10, 60);
      float[][] logits = new float[Head.COUNT][470];
      for (int t = 0; t < 470; t++) {
        double angle =
            2 * Math.PI * (t * FrameScores.FRAME_SECONDS * perMinute / 60 + 0.37 * trial);
        logits[Head.PHASE_COSINE.ordinal()][t] =
            (float) (2 * Math.cos(angle) + random.nextGaussian());
        logits[Head.PHASE_SINE.ordinal()][t] =
            (float) (2 * Math.sin(angle) + random.nextGaussian());
      }

      Breaths breaths = Breaths.find(new FrameScores(logits));

      assertThat(breaths.perMinute()).isCloseTo(perMinute, within(1.0));
      assertThat((double) breaths.cycles().size()).isCloseTo(perMinute / 2, within(1.5));
      assertThat(breaths.confidence()).isGreaterThan(0.4);
    }
  }

  @Test
  void aPhaseThatSaysNothingGivesNoConfidence() {
    assertThat(Breaths.find(new FrameScores(new float[Head.COUNT][300])).confidence()).isNegative();
  }

  @Test
  void minutesOfQuietDoNotHideASound() {
    float[][] logits = new float[Head.COUNT][5000];
    Arrays.fill(logits[Head.WHEEZE.ordinal()], -6);
    Arrays.fill(logits[Head.WHEEZE.ordinal()], 4980, 5000, 3);
    FrameScores scores = new FrameScores(logits);

    assertThat(scores.peak(Head.WHEEZE, 0.04)).isEqualTo(3);
    assertThat(new EventRule(0, 3, 0).events(scores.of(Head.WHEEZE)))
        .containsExactly(new Interval(4980 * 0.064, 5000 * 0.064));
  }

  @Test
  void smoothingBridgesADipAndAShortEventGivesWayToALongOne() {
    float[] logits = {-4, 2, 2, 2, -1, 2, 2, 2, -4, -4, 3, 3, 3, -4};

    assertThat(new EventRule(0, 3, 0).events(logits)).hasSize(3);
    assertThat(new EventRule(0, 5, 0.25).events(logits))
        .containsExactly(new Interval(0.064, 8 * 0.064));
  }

  @Test
  void theOperatingPointMovesTheVerdictAndNearItsCutThatIsUnsure() {
    SoundRule rule =
        new SoundRule(
            Sound.WHEEZE,
            0.04,
            1,
            0,
            Map.of(
                OperatingPoint.SENSITIVE,
                0.2,
                OperatingPoint.BALANCED,
                0.48,
                OperatingPoint.SPECIFIC,
                0.8),
            0.2,
            new EventRule(0, 3, 0),
            0);
    FrameScores evenOdds = new FrameScores(new float[Head.COUNT][100]);

    assertThat(Arrays.stream(OperatingPoint.values()).map(point -> rule.verdict(evenOdds, point)))
        .containsExactly(Verdict.DETECTED, Verdict.INDETERMINATE, Verdict.NOT_DETECTED);
  }
}
