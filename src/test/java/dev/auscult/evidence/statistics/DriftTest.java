package dev.auscult.evidence.statistics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.evidence.statistics.Cases.Made;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Simulated wards, tested again and again as their recordings come in. */
class DriftTest {
  private final Random random = new Random(1);
  private final List<Made> history = new ArrayList<>();

  @Test
  void anUnchangedWardNeverDriftsThoughEachPatientsRecordingsAreAlike() {
    for (int ward = 0; ward < 10; ward++) {
      history.clear();
      for (int week = 0; week < 40; week++) {
        admit(20, 0, 0.05);
        assertThat(Drift.of(history)).noneMatch(Drift::drifted);
      }
    }
  }

  @Test
  void aShiftOfTheScoresShowsInThatSignalAlone() {
    admit(400, 0, 0.05);
    admit(50, 1.5, 0.05);

    assertThat(drifted()).containsExactly(Drift.Signal.WHEEZE);
  }

  @Test
  void aSmallerShiftShowsInTheLongWindow() {
    admit(400, 0, 0.05);
    admit(200, 0.75, 0.05);

    assertThat(drifted()).containsExactly(Drift.Signal.WHEEZE);
  }

  @Test
  void moreRejectionsAreDrift() {
    admit(400, 0, 0.05);
    admit(200, 0, 0.4);

    assertThat(drifted()).containsExactly(Drift.Signal.REJECTED);
  }

  @Test
  void oneIllPatientWhoIsRecordedAllDayIsNotDrift() {
    admit(400, 0, 0.05);
    history.addAll(Collections.nCopies(300, Cases.of(-1, Cases.answer(0.99), null)));

    assertThat(Drift.of(history)).hasSize(3).noneMatch(Drift::drifted);
  }

  @Test
  void thereIsNoTestOnTooFewPatients() {
    admit(15, 0, 0);
    admit(15, 9, 0);

    assertThat(Drift.of(history)).isEmpty();
    assertThat(Drift.of(List.of())).isEmpty();
  }

  private List<Drift.Signal> drifted() {
    return Drift.of(history).stream().filter(Drift::drifted).map(Drift::signal).toList();
  }

  /** Patients whose logits are normal about a mean, each with one to six recordings. */
  private void admit(int patients, double shift, double rejected) {
    for (int i = 0; i < patients; i++) {
      long patient = history.size();
      double logit = shift + random.nextGaussian() - 1;
      for (int take = random.nextInt(6); take >= 0; take--) {
        double probability = 1 / (1 + Math.exp(-logit - 0.3 * random.nextGaussian()));
        history.add(
            Cases.of(
                patient,
                random.nextDouble() < rejected
                    ? Cases.rejected(probability)
                    : Cases.answer(probability),
                null));
      }
    }
  }
}
