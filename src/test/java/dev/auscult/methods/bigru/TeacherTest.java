package dev.auscult.methods.bigru;

import static dev.auscult.methods.auscultnet.FrameScores.FRAME_SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.network.ModelBundle;
import dev.auscult.training.Run;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.Example.Marking;
import dev.auscult.training.data.Split;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TeacherTest {
  private static final Rules RULES =
      Rules.read(ModelBundle.open(Path.of("models/auscultnet")).manifest());
  private static final Interval HEARD = new Interval(10 * FRAME_SECONDS, 30 * FRAME_SECONDS);
  private static final float SURE = 20;

  @TempDir Path data;
  @TempDir Path work;

  @Test
  void halfOfATargetIsTheMarkAndHalfTheTeacher() {
    Example example = example(Marking.EVENTS, List.of());
    Teacher teacher = hearing(example);
    double during = 20 * FRAME_SECONDS;
    double after = 40 * FRAME_SECONDS;

    assertThat(teacher.target(true, example, during)).isCloseTo(1, within(1e-4f));
    assertThat(teacher.target(false, example, during)).isCloseTo(0.5f, within(1e-4f));
    assertThat(teacher.target(true, example, after)).isCloseTo(0.5f, within(1e-4f));
    assertThat(teacher.target(false, example, after)).isCloseTo(0, within(1e-4f));
    assertThat(teacher.target(false, example, 60)).isZero();
  }

  @Test
  void itDoesNotMarkAgainWhatPeopleHaveMarked() {
    assertThat(hearing(example(Marking.EVENTS, List.of())).markedWheezes()).isEmpty();
  }

  @Test
  void itPlacesAWheezeWithinAMarkedCycleAndLeavesOutARecordingWhereItCannot() {
    List<Example> placed = hearing(wheezingIn(new Interval(0, 2))).markedWheezes();

    assertThat(placed.get(0).events(Sound.WHEEZE)).containsExactly(HEARD);
    assertThat(hearing(wheezingIn(new Interval(4, 6))).markedWheezes()).isEmpty();
  }

  @Test
  void itMarksAWheezeOnlyWhereTheRecordingsLabelNamesOne() {
    assertThat(hearing(example(Marking.NONE, List.of(), Sound.WHEEZE)).markedWheezes())
        .singleElement()
        .satisfies(one -> assertThat(one.events(Sound.WHEEZE)).containsExactly(HEARD));
    assertThat(hearing(example(Marking.NONE, List.of())).markedWheezes())
        .singleElement()
        .satisfies(one -> assertThat(one.marks()).isEmpty());
    assertThat(hearing(example(Marking.CRACKLES_ONLY, List.of())).markedWheezes()).isEmpty();
  }

  @Test
  void itHearsNoRecordingOfAValidationOrTestPatient() throws IOException {
    Run run = run("models/auscultnet");
    Example heldOut =
        run.corpus().examples().stream()
            .filter(one -> one.name().startsWith("2_1b1"))
            .findFirst()
            .orElseThrow();

    Teacher teacher = Teacher.chosen(run).apply(new Split(List.of(), List.of(heldOut)));

    assertThat(run.corpus().examples())
        .hasSize(4)
        .filteredOn(one -> teacher.target(false, one, 1) > 0)
        .singleElement()
        .satisfies(one -> assertThat(one.name()).startsWith("1_1b1"));
  }

  @Test
  void anotherMethodIsRefusedAsATeacher() throws IOException {
    Run run = run("models/mfcc-cnn");

    assertThatThrownBy(() -> Teacher.chosen(run))
        .hasMessage("The teacher must be a bundle of auscultnet.");
  }

  /** Patient 1 has one recording, patient 2 has two, and patient 3 is a test patient. */
  private Run run(String teacher) throws IOException {
    byte[] wav = Wav.encode(SyntheticBreathing.wheezing(1, 4).samples(), Recording.SAMPLE_RATE);
    StringBuilder split = new StringBuilder();
    for (String recording : List.of("1_1b1", "2_1b1", "2_2b1", "3_1b1")) {
      String name = recording + "_Al_sc_Meditron";
      Files.write(data.resolve(name + ".wav"), wav);
      Files.writeString(data.resolve(name + ".txt"), "0.1 3.5 0 1");
      split.append(name).append(name.startsWith("3") ? " test\n" : " train\n");
    }
    Files.writeString(data.resolve("train_test.txt"), split);
    return Runs.on(data, work, Map.of("teacher", teacher));
  }

  private static Teacher hearing(Example example) {
    float[] logits = new float[150];
    Arrays.fill(logits, -SURE);
    Arrays.fill(logits, 10, 30, SURE);
    return new Teacher(Map.of(example.audio(), new Teacher.Heard(example, logits, RULES)));
  }

  private static Example wheezingIn(Interval cycle) {
    return example(Marking.CYCLES, List.of(new Cycle(cycle, CycleClass.WHEEZE)), Sound.WHEEZE);
  }

  private static Example example(Marking marking, List<Cycle> marks, Sound... sounds) {
    return new Example(
        Dataset.KAUH,
        Path.of("chest.wav"),
        new Example.Patient("patient", null, null),
        "",
        false,
        marking,
        marks,
        List.of(sounds),
        Example.Condition.USABLE);
  }
}
