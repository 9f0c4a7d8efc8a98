package dev.auscult.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.analysis.SummaryRule.Answer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class SummaryRuleTest {
  private static final SummaryRule RULE = new SummaryRule(0.5);
  private static final Answer CLEAR = new Answer(Verdict.NOT_DETECTED, 0.02, false);

  @Test
  void aLoneDetectionMustBeTheSurerTheMoreSitesWereHeard() {
    Answer lone = new Answer(Verdict.DETECTED, 0.7, false);

    // Odds of 0.5 for each of 4 other sites are a probability of 0.67, and for each of 5, 0.71.
    assertThat(RULE.apply(among(4, lone), true)).isEqualTo(Verdict.DETECTED);
    assertThat(RULE.apply(among(5, lone), true)).isEqualTo(Verdict.INDETERMINATE);
    assertThat(SummaryRule.NAIVE.apply(among(11, lone), true)).isEqualTo(Verdict.DETECTED);
  }

  @Test
  void nothingHeardRulesNothingOut() {
    assertThat(RULE.apply(List.of(), true)).isEqualTo(Verdict.INDETERMINATE);
  }

  @Test
  void itOnlyEverSoftensALoneUnconfirmedDetection() {
    Random random = new Random(15);
    for (int trial = 0; trial < 5000; trial++) {
      List<Answer> heard = among(random.nextInt(10));
      for (int i = random.nextInt(3); i >= 0; i--) {
        heard.add(
            new Answer(
                Verdict.values()[random.nextInt(3)], random.nextDouble(), random.nextInt(4) == 0));
      }
      Collections.shuffle(heard, random);
      boolean complete = random.nextBoolean();
      List<Answer> detected =
          heard.stream().filter(it -> it.verdict() == Verdict.DETECTED).toList();
      boolean clear = heard.stream().allMatch(it -> it.verdict() == Verdict.NOT_DETECTED);

      Verdict summary = SummaryRule.of(Sound.values()[trial % 2]).apply(heard, complete);

      assertThat(summary == Verdict.NOT_DETECTED).isEqualTo(clear && complete);
      if (detected.size() != 1 || heard.size() == 1 || detected.get(0).confirmed()) {
        assertThat(summary == Verdict.DETECTED).isEqualTo(!detected.isEmpty());
      }
    }
  }

  private static List<Answer> among(int clearSites, Answer... others) {
    List<Answer> heard = new ArrayList<>(Collections.nCopies(clearSites, CLEAR));
    heard.addAll(List.of(others));
    return heard;
  }
}
