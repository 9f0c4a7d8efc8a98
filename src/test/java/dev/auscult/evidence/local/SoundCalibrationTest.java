package dev.auscult.evidence.local;

import static dev.auscult.analysis.OperatingPoint.BALANCED;
import static dev.auscult.analysis.Sound.WHEEZE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.analysis.OperatingPoint;
import dev.auscult.analysis.SoundLabels;
import dev.auscult.evidence.statistics.Cases;
import dev.auscult.evidence.statistics.Sample;
import dev.auscult.methods.auscultnet.FrameScores;
import dev.auscult.methods.auscultnet.SoundRule;
import dev.auscult.training.data.LocalRecording;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Simulated sites, where the truth about the model's probabilities is known. */
class SoundCalibrationTest {
  private static final SoundRule RULE =
      new SoundRule(
          WHEEZE,
          0.1,
          1,
          0,
          Map.of(OperatingPoint.SENSITIVE, 0.2, BALANCED, 0.4, OperatingPoint.SPECIFIC, 0.7),
          0.05,
          null,
          0.5);

  private final Random random = new Random(1);

  @Test
  void aSiteWhereTheModelCriesWolfGetsTheTrueLineBack() {
    SoundCalibration result =
        SoundCalibration.of(site(1500, 1, logit -> 0.8 * logit - 2), RULE, BALANCED);

    assertThat(result.adopted()).isTrue();
    assertThat(result.rule().slope()).isCloseTo(0.8, within(0.1));
    assertThat(result.rule().intercept()).isCloseTo(-2, within(0.25));
    assertThat(result.changes().get(0).gain().low()).isPositive();
  }

  @Test
  void aSiteWhereTheModelIsAlreadyRightIsRarelyRefitted() {
    List<SoundCalibration> results =
        IntStream.range(0, 40)
            .mapToObj(any -> SoundCalibration.of(site(60, 3, logit -> logit), RULE, BALANCED))
            .toList();

    assertThat(results).filteredOn(SoundCalibration::adopted).hasSizeLessThanOrEqualTo(3);
    assertThat(results)
        .anyMatch(it -> it.reason().contains("within the noise") && it.rule().equals(RULE));
  }

  @Test
  void manyRecordingsOfFewPatientsAreTooLittle() {
    SoundCalibration result = SoundCalibration.of(site(15, 40, logit -> logit - 2), RULE, BALANCED);

    assertThat(result.adopted()).isFalse();
    assertThat(result.reason()).contains("too few patients");
  }

  @Test
  void labelsThatTheModelCannotRankAreNotFitted() {
    SoundCalibration result =
        SoundCalibration.of(site(200, 1, logit -> -0.2 * logit), RULE, BALANCED);

    assertThat(result.adopted()).isFalse();
    assertThat(result.reason()).contains("better than chance");
  }

  /** Ten of 20 with wheeze at 0.9, ten at 0.3; 20 without at 0.1. */
  @Test
  void theBrierScoreAndBalancedAccuracyFitAWorkedExample() {
    List<ScoredRecording> cases = new ArrayList<>();
    for (int patient = 0; patient < 40; patient++) {
      cases.add(recording(patient, new double[] {0.9, 0.3, 0.1, 0.1}[patient / 10], patient < 20));
    }
    List<SoundCalibration.Change> changes =
        SoundCalibration.of(Sample.of(cases), RULE, BALANCED).changes();

    assertThat(changes.get(0).before().value())
        .isCloseTo((0.01 + 0.49 + 0.01 + 0.01) / 4, within(1e-9));
    assertThat(changes.get(1).before().value()).isCloseTo(0.75, within(1e-9));
    assertThat(changes.get(1).gain().value())
        .isCloseTo(changes.get(1).after().value() - 0.75, within(1e-9));
  }

  @Test
  void everyFoldHasWholePatientsOfBothKinds() {
    Sample<ScoredRecording> sample = site(100, 3, logit -> logit);
    Map<Long, Integer> folds = SoundCalibration.folds(sample, WHEEZE);

    assertThat(sample.by(one -> folds.get(one.patient())).values())
        .hasSize(10)
        .allMatch(
            fold ->
                fold.size() == 30
                    && fold.patientsLabelled(WHEEZE, true) >= 3
                    && fold.patientsLabelled(WHEEZE, false) >= 3);
  }

  private Sample<ScoredRecording> site(int patients, int takes, DoubleUnaryOperator trueLogit) {
    List<ScoredRecording> cases = new ArrayList<>();
    for (int patient = 0; patient < patients; patient++) {
      double logit = 2 * random.nextGaussian();
      boolean wheezes = random.nextDouble() < FrameScores.sigmoid(trueLogit.applyAsDouble(logit));
      cases.addAll(
          Collections.nCopies(takes, recording(patient, FrameScores.sigmoid(logit), wheezes)));
    }
    return Sample.of(cases);
  }

  private static ScoredRecording recording(int patient, double probability, boolean wheezes) {
    LocalRecording row =
        new LocalRecording(
            1,
            Path.of("a.wav"),
            "a.wav",
            "p" + patient,
            new SoundLabels(wheezes, null),
            "",
            "",
            null);
    return new ScoredRecording(
        row, patient, Cases.answer(RULE.verdict(probability, BALANCED), probability), "");
  }
}
