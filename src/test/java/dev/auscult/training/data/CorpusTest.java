package dev.auscult.training.data;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.TestData;
import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CorpusTest {
  private static final String ICBHI = "900_1b1_Al_sc_Meditron";

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{\"record_annotation\":\"CAS\",\"event_annotation\":[{\"start\":\"3000\",\"end\":\"3500\",\"type\":\"Stridor\"},{\"start\":\"500\",\"end\":\"1500\",\"type\":\"Normal\"}]}",
        "\ufeff{\"recording_annotation\":\"CAS\",\"event_annotation\":[{\"start\":500,\"end\":1500,\"type\":\"Normal\"},{\"start\":3000,\"end\":3500,\"type\":\"Rhonchi\"}]}"
      })
  void sprSoundIsReadInBothSpellings(String json) throws IOException {
    write("test2022_wav/123_4.5_0_p1_9.WAV", "");
    write("test2022_json/inter_test_json/123_4.5_0_p1_9.json", json);

    Example example = read().test().get(0);

    assertThat(example.patient().ageYears()).isEqualTo(4.5);
    assertThat(example.marks())
        .containsExactly(
            new Cycle(new Interval(0.5, 1.5), CycleClass.NORMAL),
            new Cycle(new Interval(3, 3.5), CycleClass.WHEEZE));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0.5\t2.25\t1\t0\n",
        "\r\n0.5  2.25 1 0\r\n\r\n",
        "0.5, 2.25, 1, 0",
        "0,5;2,25;1;0"
      })
  void icbhiLabelsAreReadHoweverTheyWereSaved(String text) throws IOException {
    write(ICBHI + ".wav", "");
    Files.writeString(folder.resolve(ICBHI + ".txt"), text, UTF_16);

    assertThat(read().examples().get(0).marks())
        .containsExactly(new Cycle(new Interval(0.5, 2.25), CycleClass.CRACKLE));
  }

  @Test
  void aPatientOnBothSidesOfTheOfficialSplitIsNeverTrainedOn() throws IOException {
    for (String name : List.of(ICBHI, "900_2b1_Al_sc_Meditron")) {
      write(name + ".wav", "");
      write(name + ".txt", "0 1 0 0");
    }
    write(
        "ICBHI_challenge_train_test.txt",
        "900_1b1_Al_sc_Misnamed\ttest\n900_2b1_Al_sc_Meditron\ttrain");

    assertThat(read().test()).extracting(Example::name).containsExactly(ICBHI);
    assertThat(read().development()).isEmpty();
  }

  @Test
  void kauhLabelsComeFromTheName() throws IOException {
    write("DP5_Heart Failure + COPD ,I C e w,P L R ,71,M.wav", "");
    write("BP76_N,N,P L L,30,M.wav", "");

    assertThat(read().examples())
        .singleElement()
        .extracting(Example::sounds)
        .isEqualTo(List.of(Sound.WHEEZE, Sound.CRACKLES));
  }

  @Test
  void badDataIsRefusedWithItsFileAndLine() throws IOException {
    assertThatThrownBy(this::read).hasMessageContaining("No recordings");
    write(ICBHI + ".wav", "");
    assertThatThrownBy(this::read).hasMessageContaining("no label file " + ICBHI + ".txt");
    write(ICBHI + ".txt", "");
    assertThatThrownBy(this::read).hasMessageContaining("marks no cycles");
    write(ICBHI + ".txt", "0 1 0 0\n1 two 0 0");
    assertThatThrownBy(this::read).hasMessageContainingAll(ICBHI + ".txt, line 2", "'two'");
  }

  @Test
  void scrambledLabelsAreReadOrRefusedButNeverCrash() throws IOException {
    Random random = new Random(1);
    write(ICBHI + ".wav", "");
    for (int trial = 0; trial < 200; trial++) {
      char[] text = "0.5\t2.25\t1\t0\n2.25\t4\t0\t1".toCharArray();
      text[random.nextInt(text.length)] = "-,;e. \n9x".charAt(random.nextInt(9));
      write(ICBHI + ".txt", new String(text));
      try {
        assertThat(read().examples().get(0).marks())
            .allMatch(mark -> mark.interval().durationSeconds() >= 0);
      } catch (DataException e) {
        assertThat(e).hasMessageContaining(", line ");
      }
    }
  }

  @Test
  void everyPatientIsHeldOutOnceAndNeverTrainedOnAtTheSameTime() throws IOException {
    for (int patient = 1; patient <= 23; patient++) {
      for (String filter : List.of("B", "D", "E")) {
        write(
            filter + "P" + patient + "_N," + (patient % 4 == 0 ? "E W" : "N") + ",P,30,F.wav", "");
      }
    }
    List<Example> all = read().examples();

    List<Split> folds = Split.byPatient(all, 5, example -> example.sounds().toString(), 3);

    assertThat(folds.stream().flatMap(fold -> fold.heldOut().stream()))
        .containsExactlyInAnyOrderElementsOf(all);
    for (Split fold : folds) {
      assertThat(fold.heldOut()).anyMatch(example -> example.holds(Sound.WHEEZE));
      assertThat(fold.training().stream().map(Example::patientId))
          .doesNotContainAnyElementsOf(fold.heldOut().stream().map(Example::patientId).toList());
    }
  }

  @Test
  void theRealTestPartsHaveTheirKnownSizes() {
    Corpus corpus = Corpus.read(List.of(TestData.path("datasets")), folder, 0);

    assertThat(
            corpus.test().stream()
                .collect(Collectors.groupingBy(Example::dataset, Collectors.counting())))
        .isEqualTo(Map.of(Dataset.SPRSOUND, 355L, Dataset.ICBHI, 159L, Dataset.KAUH, 78L));
  }

  private Corpus read() {
    return Corpus.read(List.of(folder), folder.resolve("cache"), 0);
  }

  private void write(String name, String text) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    Files.writeString(folder.resolve(name), text);
  }
}
