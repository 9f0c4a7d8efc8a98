package dev.auscult.evidence.monitoring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundLabels;
import dev.auscult.evidence.index.BlindState;
import dev.auscult.evidence.index.ReviewState;
import dev.auscult.evidence.statistics.Cases;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class OverviewTest {
  private static final Instant NOW = Instant.parse("2026-03-15T00:00:00Z");

  private final List<MonitoredAnswer> live = new ArrayList<>();
  private final List<MonitoredAnswer> shadow = new ArrayList<>();
  private String device = "A";
  private Instant received = NOW;

  @Test
  void blindAndOpenReviewsAreNeverCountedTogether() {
    add(6, 0.9, 0.9, BlindState.DONE, true);
    add(4, 0.9, 0.9, BlindState.DONE, false);
    add(10, 0.9, 0.9, BlindState.SKIPPED, true);
    Group.OfSound wheeze = overview("").models().get(0).about(Sound.WHEEZE);

    assertThat(wheeze.blind().value()).isEqualTo(0.6);
    assertThat(wheeze.open().value()).isEqualTo(1);
    assertThat(overview("").reviews())
        .extracting("blind", "open", "skipped")
        .containsExactly(10, 10, 10);
  }

  @Test
  void monthsAreInUtcAndCanBeNarrowedToADevice() {
    received = Instant.parse("2026-01-31T23:59:59Z");
    add(3, 0.9, 0.9, BlindState.NOT_DRAWN, true);
    received = received.plusSeconds(1);
    add(2, 0.1, 0.9, BlindState.NOT_DRAWN, true);
    device = "B";
    add(6, 0.9, 0.9, BlindState.NOT_DRAWN, true);

    assertThat(overview("").months())
        .map(it -> it.name() + " " + it.about(Sound.WHEEZE).detected().value())
        .containsExactly("2026-01 1.0", "2026-02 0.75");
    assertThat(overview("A").months()).map(Group::recordings).containsExactly(3, 2);
    assertThat(MonitoringPlots.months(overview("")))
        .hasSize(2)
        .noneMatch(plot -> plot.getValue().contains("NaN"));
  }

  @Test
  void aChangeToAnotherDeviceShowsInAllTogetherUntilTheOperatorAcceptsIt() {
    received = NOW.minus(Duration.ofDays(40));
    add(60, 0.1, 0.1, BlindState.NOT_DRAWN, false);
    device = "B";
    received = NOW;
    add(60, 0.4, 0.1, BlindState.NOT_DRAWN, false);

    assertThat(overview("").drift())
        .map(it -> it.device() + " " + it.drifted() + " " + it.inUse())
        .containsExactly("All devices true true", "A false false", "B false true");
    assertThat(DeviceDrift.of(live, NOW, NOW)).noneMatch(DeviceDrift::drifted);
  }

  @Test
  void aCandidateIsJudgedOnlyOnWhatBothHeard() {
    add(12, 0.05, 0.9, BlindState.DONE, true);
    add(8, 0.9, 0.9, BlindState.DONE, true);
    add(20, 0.1, 0.1, BlindState.DONE, false);
    add(5, 0.9, 0.9, BlindState.DONE, false);
    shadow.subList(40, 45).clear();
    ShadowComparison comparison = overview("").candidates().get(0);
    ShadowComparison.Judgement blind = comparison.judgements().get(0);

    assertThat(comparison.recordings()).isEqualTo(40);
    assertThat(blind.rows())
        .map(
            row ->
                row.live().decimal()
                    + " "
                    + row.candidate().decimal()
                    + " "
                    + row.difference().signedDecimal())
        .containsExactly("0.40 1.00 +0.60", "0.40 1.00 +0.60", "1.00 1.00 0.00");
    assertThat(blind.conclusion()).contains("better in: Wheeze AUROC; Wheeze caught.");
    assertThat(blind.tooFew()).containsExactly("Crackles: 0 patients with, 0 without");
    assertThat(comparison.judgements().get(1).conclusion()).contains("too few patients");
  }

  @Test
  void aCandidateThatOnlySaysYesMoreOftenIsNotSimplyBetter() {
    add(20, 0.4, 0.9, BlindState.DONE, true);
    add(20, 0.1, 0.6, BlindState.DONE, false);

    assertThat(conclusion())
        .isEqualTo(
            "The candidate is better in: Wheeze caught. It is worse in: Wheeze rightly ruled out.");
  }

  @Test
  void oneLuckyRecordingIsNoDifference() {
    add(1, 0.4, 0.9, BlindState.DONE, true);
    add(19, 0.9, 0.9, BlindState.DONE, true);
    add(20, 0.1, 0.1, BlindState.DONE, false);

    assertThat(conclusion()).startsWith("No difference is shown");
  }

  private String conclusion() {
    return overview("").candidates().get(0).judgements().get(0).conclusion();
  }

  private Overview overview(String narrowedTo) {
    return Overview.of(
            new Answers(Map.of("live", live), Map.of("next", shadow), true),
            "live",
            narrowedTo,
            Instant.EPOCH,
            NOW)
        .orElseThrow();
  }

  private void add(
      int patients, double liveScore, double shadowScore, BlindState blind, boolean wheezes) {

    SoundLabels labels = new SoundLabels(wheezes, null);
    for (int i = 0; i < patients; i++) {
      long id = live.size();
      live.add(
          new MonitoredAnswer(
              id,
              id,
              device,
              received.toEpochMilli(),
              "live",
              Cases.answer(liveScore),
              ReviewState.SIGNED,
              blind,
              labels));
      shadow.add(
          new MonitoredAnswer(
              id,
              id,
              device,
              received.toEpochMilli(),
              "next",
              Cases.answer(shadowScore),
              ReviewState.SIGNED,
              blind,
              labels));
    }
  }
}
