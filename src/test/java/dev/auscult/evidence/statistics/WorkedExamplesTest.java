package dev.auscult.evidence.statistics;

import static dev.auscult.analysis.Sound.WHEEZE;
import static dev.auscult.analysis.Verdict.DETECTED;
import static dev.auscult.analysis.Verdict.INDETERMINATE;
import static dev.auscult.analysis.Verdict.NOT_DETECTED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.evidence.statistics.Cases.Made;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/**
 * Each statistic against an example that was worked out apart from this code, in NumPy and SciPy.
 */
class WorkedExamplesTest {
  private static final Predicate<Made> DETECTS = one -> one.answer().detects(WHEEZE);

  private final List<Made> cases = new ArrayList<>();

  @Test
  void eachMeasureCountsWhatItsNameSays() {
    add(8, Cases.answer(DETECTED, 0.9), true);
    add(2, Cases.answer(NOT_DETECTED, 0.1), true);
    add(1, Cases.answer(INDETERMINATE, 0.5), true);
    add(1, Cases.rejected(0.9), true);
    add(3, Cases.answer(DETECTED, 0.9), false);
    add(17, Cases.answer(NOT_DETECTED, 0.1), false);
    add(2, Cases.answer(INDETERMINATE, 0.5), false);
    add(2, Cases.rejected(0.1), false);
    add(4, Cases.answer(DETECTED, 0.9), null);
    Sample<Made> sample = Sample.of(cases);

    assertThat(
            Stream.of(Measure.values())
                .collect(Collectors.toMap(it -> it, it -> it.of(sample, WHEEZE).value())))
        .isEqualTo(
            Map.of(
                Measure.SENSITIVITY,
                8 / 10.0,
                Measure.SPECIFICITY,
                17 / 20.0,
                Measure.PPV,
                8 / 11.0,
                Measure.NPV,
                17 / 19.0,
                Measure.AGREEMENT,
                25 / 30.0,
                Measure.CAUGHT,
                8 / 12.0,
                Measure.DETECTED,
                15 / 37.0,
                Measure.UNSURE,
                3 / 37.0,
                Measure.REJECTED,
                3 / 40.0,
                Measure.PREVALENCE,
                12 / 36.0));
    assertThat(Measure.unsure(sample).value()).isEqualTo(3 / 37.0);
    check(Measure.SENSITIVITY.of(sample, WHEEZE), 0.8, 0.490162, 0.943318);
  }

  @Test
  void aShareOfIndependentPatientsHasWilsonsInterval() {
    add(81, Cases.answer(0.9), null);
    add(182, Cases.answer(0.1), null);

    check(Sample.of(cases).share(any -> true, DETECTS), 81 / 263.0, 0.255289, 0.366210);
    check(Sample.of(cases.subList(100, 120)).share(any -> true, DETECTS), 0, 0, 0.161125);
    assertThat(Sample.of(cases).share(any -> false, DETECTS).known()).isFalse();
  }

  /** Shares of 4, 3, 1 and 2 in 4 vary as much as the mean of nine independent recordings would. */
  @Test
  void aShareOfSeveralRecordingsAPatientHasItsEffectiveSampleSize() {
    int[] detected = {4, 3, 1, 2};
    for (int patient = 0; patient < detected.length; patient++) {
      for (int take = 0; take < 4; take++) {
        cases.add(Cases.of(patient, Cases.answer(take < detected[patient] ? 0.9 : 0.1), null));
      }
    }

    check(Sample.of(cases).share(any -> true, DETECTS), 0.625, 0.320193, 0.855021);
  }

  @Test
  void copiesOfARecordingNarrowNoInterval() {
    add(8, Cases.answer(0.9), true);
    add(2, Cases.answer(0.1), true);
    List<Made> thrice = Stream.of(cases, cases, cases).flatMap(List::stream).toList();

    check(Measure.SENSITIVITY.of(Sample.of(thrice), WHEEZE), 0.8, 0.490162, 0.943318);
  }

  @Test
  void intervalsCoverTheTruthWhenPatientsDifferAndBringUnequalNumbersOfRecordings() {
    Random random = new Random(1);
    int covered = 0;
    for (int trial = 0; trial < 2000; trial++) {
      cases.clear();
      for (int patient = 0; patient < 40; patient++) {
        double own = random.nextInt(4) == 0 ? 0.2 : 1;
        for (int take = random.nextInt(8); take >= 0; take--) {
          cases.add(Cases.of(patient, Cases.answer(random.nextDouble() < own ? 0.9 : 0.1), null));
        }
      }
      Figure share = Sample.of(cases).share(any -> true, DETECTS);
      covered += share.low() <= 0.8 && 0.8 <= share.high() ? 1 : 0;
    }

    assertThat(covered / 2000.0).isBetween(0.93, 0.97);
  }

  @Test
  void aMeanHasStudentsIntervalAndLeavesOutWhatWasNotScored() {
    DoubleStream.of(0.1, 0.3, 0.2, 0.6, Double.NaN).forEach(it -> add(1, Cases.answer(it), null));

    check(Sample.of(cases).mean(one -> one.answer().probability(WHEEZE)), 0.3, -0.043743, 0.643743);
  }

  /** 12 and 4 discordant pairs in 50 become 12.5 and 4.5 in 52. */
  @Test
  void aPairedDifferenceAddsHalfAPatientToEachOutcome() {
    add(12, Cases.answer(0.9), false);
    add(4, Cases.answer(0.1), true);
    add(34, Cases.answer(0.9), true);
    Predicate<Made> labelled = one -> one.labels().holds(WHEEZE);
    List<Made> twice = Stream.of(cases, cases).flatMap(List::stream).toList();

    check(Sample.of(cases).difference(DETECTS, labelled), 0.16, 0.004171, 0.303521);
    check(Sample.of(twice).difference(DETECTS, labelled), 0.16, 0.004171, 0.303521);
    assertThat(Sample.of(cases).difference(DETECTS, DETECTS).high()).isPositive();
  }

  /** 17.5 of the 20 pairs are in order. The placements are 1, 1, .8, .7 and .5, .875, 1, 1, 1. */
  @Test
  void anAurocAndItsDifferenceFromAnotherComeFromPlacementValues() {
    DoubleStream.of(0.9, 0.8, 0.6, 0.4).forEach(it -> add(1, Cases.answer(it), true));
    DoubleStream.of(0.7, 0.4, 0.3, 0.2, 0.1).forEach(it -> add(1, Cases.answer(it), false));
    double[] other = {0.9, 0.2, 0.6, 0.5, 0.7, 0.4, 0.55, 0.3, 0.1};
    Sample<Made> sample = Sample.of(cases);
    Ranking first = new Ranking(sample, WHEEZE, one -> one.answer().probability(WHEEZE));
    Ranking second = new Ranking(sample, WHEEZE, one -> other[(int) one.patient()]);

    check(first.auroc(), 0.875, 0.610225, 1);
    check(first.above(second), 0.225, 0.225 - 0.447462, 0.225 + 0.447462);
  }

  /**
   * 48.5 of 56 pairs. Obuchowski's (1997) sums are S10 = .016143, S01 = .013609, S11 = -.000897.
   */
  @Test
  void anAurocOfSeveralRecordingsAPatientHasObuchowskisVariance() {
    double[][] with = {{0.9, 0.6}, {0.5}, {0.8, 0.7, 0.35}, {0.65}, {0.45}};
    double[][] without = {{0.3}, {0.55, 0.2}, {0.4}, {0.1, 0.6}, {0.25}};
    for (int patient = 0; patient < with.length; patient++) {
      for (double score : with[patient]) {
        cases.add(Cases.of(patient, Cases.answer(score), true));
      }
      for (double score : without[patient]) {
        cases.add(Cases.of(patient, Cases.answer(score), false));
      }
    }

    check(
        new Ranking(Sample.of(cases), WHEEZE, one -> one.answer().probability(WHEEZE)).auroc(),
        0.866071,
        0.692016,
        1);
  }

  @Test
  void aPerfectRankingOfThreePairsIsNotCertain() {
    add(3, Cases.answer(0.9), true);
    add(3, Cases.answer(0.1), false);
    ToDoubleFunction<Made> score = one -> one.answer().probability(WHEEZE);

    check(new Ranking(Sample.of(cases), WHEEZE, score).auroc(), 1, 0.292402, 1);
    assertThat(new Ranking(Sample.of(cases.subList(0, 3)), WHEEZE, score).auroc().known())
        .isFalse();
  }

  @Test
  void theDistanceBetweenScoresIsKolmogorovsWithEachPatientWeighingOne() {
    DoubleStream.of(0.1, 0.2, 0.3, 0.4, 0.25, 0.35, 0.5, 0.6, 0.7)
        .forEach(it -> add(1, Cases.answer(it), null));
    List<Made> first = new ArrayList<>(cases.subList(0, 4));
    first.addAll(Collections.nCopies(9, first.get(0)));

    assertThat(scores(first).distanceTo(scores(cases.subList(4, 9)))).isCloseTo(0.6, within(1e-9));
  }

  @Test
  void theLimitOfDriftIsWhatChancePassesOnceInTenThousand() {
    add(100, Cases.answer(0.1), null);

    assertThat(Drift.of(cases).get(0).limit()).isCloseTo(0.445050, within(1e-6));
  }

  private static Distribution scores(List<Made> cases) {
    return new Distribution(cases, ModelAnswer::wheezeProbability);
  }

  /** Each is a new patient. */
  private void add(int count, ModelAnswer answer, @Nullable Boolean wheeze) {
    for (int i = 0; i < count; i++) {
      cases.add(Cases.of(cases.size(), answer, wheeze));
    }
  }

  private static void check(Figure figure, double value, double low, double high) {
    assertThat(new double[] {figure.value(), figure.low(), figure.high()})
        .containsExactly(new double[] {value, low, high}, within(2e-6));
  }
}
