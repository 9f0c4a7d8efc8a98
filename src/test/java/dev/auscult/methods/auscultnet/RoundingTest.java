package dev.auscult.methods.auscultnet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.analysis.BreathLevel;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.network.Manifest;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RoundingTest {
  private static final Recording BREATHS = SyntheticBreathing.normal(1, 4);
  private static final Rounding ALLOWANCE = new Rounding(0.2, 0.5);
  private static final FrameScores SCORES = new FrameScores(new float[Head.values().length][20]);

  @Test
  void aRecordingOfSixteenBitsOrOfManyLevelsGetsNoAllowance() {
    assertThat(ALLOWANCE.allowFor(BREATHS, SCORES)).isSameAs(SCORES);
    assertThat(ALLOWANCE.allowFor(inSteps(20), SCORES)).isSameAs(SCORES);
  }

  @Test
  void halvingTheLevelsLowersEachSoundByItsShareOfLnTwoAndNothingElse() {
    FrameScores fine = ALLOWANCE.allowFor(inSteps(4), SCORES);
    FrameScores coarse = ALLOWANCE.allowFor(inSteps(2), SCORES);

    assertThat(fine.mean(Head.WHEEZE) - coarse.mean(Head.WHEEZE))
        .isCloseTo(0.2 * Math.log(2), within(0.01));
    assertThat(fine.mean(Head.CRACKLES) - coarse.mean(Head.CRACKLES))
        .isCloseTo(0.5 * Math.log(2), within(0.01));
    assertThat(coarse.mean(Head.USABLE)).isZero();
    assertThat(SCORES.mean(Head.CRACKLES)).isZero();
  }

  @Test
  void aBundleFromBeforeTheAllowanceMakesNone() {
    Manifest manifest = Manifest.of("auscultnet", Map.of(), List.of(), Map.of(), Map.of());

    assertThat(Rounding.read(manifest).allowFor(inSteps(1), SCORES).mean(Head.CRACKLES)).isZero();
  }

  /** A copy whose level is so many steps. */
  private static Recording inSteps(double steps) {
    double step = BreathLevel.of(BREATHS.samples()) / steps;
    return new Recording(BREATHS.samples(), 0, Recording.roundingNoise(step, 8000));
  }
}
