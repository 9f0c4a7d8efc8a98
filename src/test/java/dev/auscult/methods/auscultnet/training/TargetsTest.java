package dev.auscult.methods.auscultnet.training;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import dev.auscult.methods.auscultnet.FrameScores;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class TargetsTest {
  private static final int ANSWER = 0;
  private static final int WEIGHT = 1;

  @Test
  void whereAWheezeAndCracklesOverlapBothAreHeard() {
    Targets targets =
        targets(Dataset.HF_LUNG, mark(1, 3, CycleClass.WHEEZE), mark(2, 4, CycleClass.CRACKLE));

    assertThat(at(targets, ANSWER, 1.5, Head.CRACKLES)).isZero();
    assertThat(at(targets, ANSWER, 2.5, Head.CRACKLES)).isOne();
    assertThat(at(targets, ANSWER, 2.5, Head.WHEEZE)).isOne();
  }

  @Test
  void anInspirationAndItsExpirationAreNotTakenForTwoBreaths() {
    Cycle[] marks = {mark(1, 2, CycleClass.NORMAL), mark(2.2, 3, CycleClass.NORMAL)};

    assertThat(at(targets(Dataset.HF_LUNG, marks), WEIGHT, 1.5, Head.PHASE_SINE)).isZero();
    assertThat(at(targets(Dataset.SPRSOUND, marks), WEIGHT, 1.5, Head.PHASE_SINE)).isPositive();
  }

  private static float at(Targets targets, int plane, double seconds, Head head) {
    int row = plane * (Targets.WHOLE + 1) + (int) (seconds / FrameScores.FRAME_SECONDS);
    return targets.tensor().values()[row * Head.COUNT + head.ordinal()];
  }

  private static Cycle mark(double start, double end, CycleClass label) {
    return new Cycle(new Interval(start, end), label);
  }

  private static Targets targets(Dataset dataset, Cycle... marks) {
    Example example =
        new Example(
            dataset,
            Path.of("chest.wav"),
            new Example.Patient("p", null, null),
            "",
            false,
            Example.Marking.EVENTS,
            List.of(marks),
            List.of(Sound.values()),
            Example.Condition.USABLE);
    return Targets.of(example, new Excerpt(new float[0], 0, Excerpt.SAMPLES, 0, 1));
  }
}
