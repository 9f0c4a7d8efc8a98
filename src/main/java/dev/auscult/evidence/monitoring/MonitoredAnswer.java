package dev.auscult.evidence.monitoring;

import dev.auscult.analysis.SoundLabels;
import dev.auscult.evidence.index.BlindState;
import dev.auscult.evidence.index.ReviewState;
import dev.auscult.evidence.statistics.Case;
import dev.auscult.evidence.statistics.ModelAnswer;
import java.time.LocalDate;
import java.time.YearMonth;

/**
 * One model version's answer to one recording, and what clinicians made of that recording.
 *
 * @param device as it may be shown
 * @param labels the blind review's if there was one, and else the open review's
 */
public record MonitoredAnswer(
    long recording,
    long patient,
    String device,
    long receivedMillis,
    String model,
    ModelAnswer answer,
    ReviewState review,
    BlindState blind,
    SoundLabels labels)
    implements Case {

  /** Whether it has labels from this kind of review. No recording counts under both. */
  public boolean reviewed(ReviewKind kind) {
    boolean done = blind == BlindState.DONE;
    return kind == ReviewKind.BLIND ? done : !done && review == ReviewState.SIGNED;
  }

  MonitoredAnswer copy() {
    return new MonitoredAnswer(
        recording,
        patient,
        device,
        receivedMillis,
        model,
        new ModelAnswer(
            answer.rejected(),
            answer.wheeze(),
            answer.wheezeProbability(),
            answer.crackles(),
            answer.cracklesProbability()),
        review,
        blind,
        new SoundLabels(labels.wheeze(), labels.crackles()));
  }

  /** In UTC. */
  YearMonth month() {
    LocalDate day = LocalDate.ofEpochDay(Math.floorDiv(receivedMillis, 86_400_000L));
    return YearMonth.of(day.getYear(), day.getMonth());
  }
}
