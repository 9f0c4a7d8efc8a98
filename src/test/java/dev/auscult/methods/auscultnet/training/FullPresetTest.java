package dev.auscult.methods.auscultnet.training;

import static dev.auscult.audio.Recording.SAMPLE_RATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import dev.auscult.network.Compute;
import dev.auscult.network.ModelBundle;
import dev.auscult.training.Run;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.Settings;
import dev.auscult.training.data.Corpus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A few steps of {@code preset=full}, on synthetic sound in the layouts of the three downloads. */
@Tag("long")
class FullPresetTest {
  private static final int PATIENTS = 12;
  private static final int FIRST_TEST_PATIENT = 10;

  @TempDir static Path folder;
  private static ModelBundle bundle;

  @BeforeAll
  static void train() throws IOException {
    StringBuilder split = new StringBuilder();
    for (int patient = 0; patient < PATIENTS; patient++) {
      boolean test = patient >= FIRST_TEST_PATIENT;
      sprSound(patient, 1, test ? "test2022_json/inter_test_json" : "train2022_json");
      hfLung(patient, test ? "test" : "train");
      split.append(icbhi(patient)).append(test ? "\ttest\n" : "\ttrain\n");
    }
    sprSound(0, 2, "test2022_json/intra_test_json");
    write("ICBHI/ICBHI_challenge_train_test.txt", split.toString());
    bundle = train("model", Map.of("preset", "full", "steps", "2", "batch", "8"));
  }

  @Test
  void itLearnsFromEveryDevelopmentRecordingOfAllThree() {
    assertThat(bundle.card().lines().filter(line -> line.endsWith(" patients.")))
        .satisfiesExactly(
            line -> assertThat(line).startsWith("- SPRSound").contains("11 recordings of 10"),
            line -> assertThat(line).startsWith("- ICBHI").contains("10 recordings of 10"),
            line -> assertThat(line).startsWith("- HF_Lung").contains("10 recordings of 10"));
  }

  @Test
  void itServesOneWideNetworkAndKeepsTheFiveThatTaughtIt() {
    assertThat(Ensemble.of(bundle.weights())).isEqualTo(Ensemble.of(Layout.WIDE, 1));
    assertThat(Ensemble.of(bundle.supervisedWeights())).isEqualTo(Ensemble.of(Layout.WIDE, 5));
    assertThat(bundle.files()).contains("learning-curve-student.png");
  }

  @Test
  void eachDatasetsTestPartIsScored() {
    assertThat(Evaluation.of(run(Map.of()), bundle).rows())
        .extracting(Scoreboard.Row::group)
        .contains("SPRSound test", "ICBHI test", "HF_Lung test");
  }

  @Test
  void trainingGoesOnFromTheTeacherWithoutBeingToldItsShape() {
    ModelBundle next =
        train(
            "next",
            Map.of(
                "start", bundle.directory().toString(),
                "epochs", "1",
                "steps", "1",
                "batch", "8",
                "rate", "0",
                "finish-rate", "0"));

    assertThat(next.weights().get("member4.stem.kernel").values())
        .containsExactly(bundle.supervisedWeights().get("member4.stem.kernel").values());
  }

  @Test
  void aChangedTeacherIsRefused() throws IOException {
    Path copy = bundle.revised(folder.resolve("copy"), Map.of(), Map.of()).directory();
    Files.write(copy.resolve("teacher.weights"), new byte[4]);

    assertThatThrownBy(() -> ModelBundle.open(copy)).hasMessageContaining("checksum");
  }

  @Test
  void moreRecordingsGetMoreEpochsUnlessTheUserSaysHowMany() {
    Settings usual = new Settings(Map.of("preset", "full"));
    Settings chosen = new Settings(Map.of("preset", "full", "epochs", "3"));

    Preset.apply(usual, 10_650);
    Preset.apply(chosen, 10_650);

    assertThat(usual.count("epochs", 1)).isEqualTo(107);
    assertThat(chosen.count("epochs", 1)).isEqualTo(3);
  }

  private static void sprSound(int patient, int number, String labels) throws IOException {
    String name = "%d_4.5_0_p1_%d".formatted(4100 + patient, 100 * number + patient);
    String type = List.of("Normal", "Wheeze", "Fine Crackle").get(patient % 3);
    audio("SPRSound/" + labels.replaceAll("_json.*", "_wav/") + name, patient);
    write(
        "SPRSound/" + labels + "/" + name + ".json",
        """
        {"record_annotation": "Normal",
         "event_annotation": [{"start": "1500", "end": "2500", "type": "%s"}]}"""
            .formatted(type));
  }

  private static String icbhi(int patient) throws IOException {
    String name = (101 + patient) + "_1b1_Al_sc_Meditron";
    audio("ICBHI/ICBHI_final_database/" + name, patient);
    write(
        "ICBHI/ICBHI_final_database/" + name + ".txt",
        "0.1\t3.0\t" + List.of("0\t0", "0\t1", "1\t0").get(patient % 3));
    return name;
  }

  private static void hfLung(int patient, String part) throws IOException {
    String name = "HF_Lung_V1/%s/steth_201901%d_12_00_00".formatted(part, 10 + patient);
    audio(name, patient);
    write(
        name + "_label.txt",
        "I 00:00:00.100 00:00:01.000\n%s 00:00:01.500 00:00:02.500\n"
            .formatted(List.of("E", "Wheeze", "D").get(patient % 3)));
  }

  private static void audio(String name, int patient) throws IOException {
    Recording sound =
        patient % 3 == 1
            ? SyntheticBreathing.wheezing(patient, 4)
            : SyntheticBreathing.normal(patient, 4);
    Files.write(file(name + ".wav"), Wav.encode(sound.samples(), SAMPLE_RATE));
  }

  private static void write(String name, String text) throws IOException {
    Files.writeString(file(name), text);
  }

  private static Path file(String name) throws IOException {
    Path file = folder.resolve("data").resolve(name);
    Files.createDirectories(file.getParent());
    return file;
  }

  private static ModelBundle train(String out, Map<String, String> settings) {
    new Training(run(settings)).writeTo(folder.resolve(out));
    return ModelBundle.open(folder.resolve(out));
  }

  private static Run run(Map<String, String> settings) {
    return new Run(
        Corpus.read(List.of(folder.resolve("data")), folder.resolve("audio"), 0),
        new Settings(settings),
        1,
        new Compute(1, false, 2),
        folder.resolve("work"),
        () -> {
          throw new AssertionError("The default model trains without an installed one");
        });
  }
}
