package dev.auscult.methods.auscultnet.training;

import static dev.auscult.audio.Recording.SAMPLE_RATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Interval;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class AudiblePartTest {
  @Test
  void marksMoveWithTheSoundWhenDigitalSilenceIsCutOut() {
    float[] padded = new float[8 * SAMPLE_RATE];
    System.arraycopy(
        SyntheticBreathing.normal(1, 5).samples(), 0, padded, 3 * SAMPLE_RATE, 5 * SAMPLE_RATE);
    Example example =
        new Example(
            Dataset.ICBHI,
            Path.of("a.wav"),
            new Example.Patient("p", null, null),
            "",
            false,
            Example.Marking.CYCLES,
            List.of(new Cycle(new Interval(4, 6), CycleClass.NORMAL)),
            List.of(),
            Example.Condition.REASSEMBLED);

    AudiblePart part = AudiblePart.of(new Recording(padded));
    Interval mark = part.retimed(example).marks().get(0).interval();

    assertThat(
            new double[] {part.sound().durationSeconds(), mark.startSeconds(), mark.endSeconds()})
        .containsExactly(new double[] {5, 1, 3}, within(0.02));
  }
}
