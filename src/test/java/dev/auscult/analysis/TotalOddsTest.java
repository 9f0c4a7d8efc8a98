package dev.auscult.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.analysis.SummaryRule.Answer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class TotalOddsTest {
  private static final TotalOdds RULE = new TotalOdds(0.5, 2);
  private static final Answer CLEAR = new Answer(Verdict.NOT_DETECTED, 0.02, false);

  @Test
  void weakDetectionsAmongManySitesMustAddUp() {
    // A probability of 0.45 is odds of 0.82.
    assertThat(RULE.apply(among(10, 0.45, 0.45), true)).isEqualTo(Verdict.INDETERMINATE);
    assertThat(RULE.apply(among(10, 0.45, 0.45, 0.45), true)).isEqualTo(Verdict.DETECTED);
    assertThat(RULE.apply(among(2, 0.45, 0.45), true)).isEqualTo(Verdict.DETECTED);
  }

  @Test
  void oneSureDetectionIsEnoughHoweverManySitesAreClear() {
    assertThat(RULE.apply(among(100, 0.67), true)).isEqualTo(Verdict.DETECTED);
    assertThat(RULE.apply(among(100, 1), true)).isEqualTo(Verdict.DETECTED);
    assertThat(RULE.apply(among(100, 0.66), true)).isEqualTo(Verdict.INDETERMINATE);
  }

  @Test
  void theEarlierRuleStillTakesAnyTwoDetections() {
    List<Answer> heard = among(10, 0.4, 0.4);

    assertThat(SummaryMethod.of("lone-site/1").apply(Sound.CRACKLES, heard, true))
        .isEqualTo(Verdict.DETECTED);
    assertThat(SummaryMethod.of("total-odds/1").apply(Sound.CRACKLES, heard, true))
        .isEqualTo(Verdict.INDETERMINATE);
  }

  @Test
  void itOnlyEverSoftensDetectionsThatNoClinicianHasSigned() {
    Random random = new Random(31);
    for (int trial = 0; trial < 5000; trial++) {
      List<Answer> heard = among(random.nextInt(10));
      for (int i = random.nextInt(4); i > 0; i--) {
        heard.add(
            new Answer(
                Verdict.values()[random.nextInt(3)], random.nextDouble(), random.nextInt(4) == 0));
      }
      boolean complete = random.nextBoolean();
      Verdict naive = SummaryRule.NAIVE.apply(heard, complete);
      boolean signed =
          heard.stream().anyMatch(it -> it.confirmed() && it.verdict() == Verdict.DETECTED);

      Verdict summary = TotalOdds.of(Sound.values()[trial % 2]).apply(heard, complete);

      if (naive != Verdict.DETECTED || signed || heard.size() == 1) {
        assertThat(summary).isEqualTo(naive);
      } else {
        assertThat(summary).isNotEqualTo(Verdict.NOT_DETECTED);
      }
    }
  }

  private static List<Answer> among(int clearSites, double... detections) {
    List<Answer> heard = new ArrayList<>(Collections.nCopies(clearSites, CLEAR));
    for (double probability : detections) {
      heard.add(new Answer(Verdict.DETECTED, probability, false));
    }
    return heard;
  }
}
