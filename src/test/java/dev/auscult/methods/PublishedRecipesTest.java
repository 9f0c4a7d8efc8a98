package dev.auscult.methods;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.analysis.DiseaseFinding;
import dev.auscult.analysis.Finding;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Method;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import dev.auscult.network.Compute;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.ModelBundle;
import dev.auscult.training.Comparison;
import dev.auscult.training.Protocol;
import dev.auscult.training.Run;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.Settings;
import dev.auscult.training.data.Corpus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Trains, serves and scores each published method for a few steps, on synthetic patients. */
@Tag("long")
class PublishedRecipesTest {
  private static final int PATIENTS = 14;
  private static final int FIRST_TEST_PATIENT = 12;

  @TempDir static Path folder;
  private static Corpus corpus;
  private static ModelShelf installed;

  /** Odd patients wheeze and have COPD; even ones are healthy. Each is in two layouts. */
  @BeforeAll
  static void writeRecordings() throws IOException {
    StringBuilder split = new StringBuilder();
    StringBuilder diagnoses = new StringBuilder();
    for (int patient = 0; patient < PATIENTS; patient++) {
      int wheezes = patient % 2;
      Recording sound =
          wheezes == 1
              ? SyntheticBreathing.wheezing(patient, 4)
              : SyntheticBreathing.normal(patient, 4);
      byte[] wav = Wav.encode(sound.samples(), Recording.SAMPLE_RATE);
      String side = patient < FIRST_TEST_PATIENT ? "train" : "test";
      Path part = Files.createDirectories(folder.resolve("data").resolve(side));
      String icbhi = patient + "_1b1_Al_sc_Meditron";
      Files.write(part.resolve(icbhi + ".wav"), wav);
      Files.writeString(part.resolve(icbhi + ".txt"), "0.1 3.5 0 " + wheezes);
      split.append(icbhi).append(' ').append(side).append('\n');
      diagnoses.append(patient).append(wheezes == 1 ? " COPD\n" : " Healthy\n");
      String hfLung = "steth_201901" + (10 + patient) + "_12_00_00";
      Files.write(part.resolve(hfLung + ".wav"), wav);
      Files.writeString(
          part.resolve(hfLung + "_label.txt"), wheezes == 1 ? "Wheeze 1.5 3" : "I 0 1");
    }
    Files.writeString(folder.resolve("data/train_test.txt"), split);
    Files.writeString(folder.resolve("data/diagnosis.txt"), diagnoses);
    corpus = Corpus.read(List.of(folder.resolve("data")), folder.resolve("audio"), 0);
    installed = new ModelShelf(Path.of("models"), ComputeDevice.CPU);
  }

  @AfterAll
  static void closeTheScreener() {
    installed.close();
  }

  @Test
  void stackedCnnLearnsToTellTheTwoKindsApartAndStandsBesideBothBaselines() {
    ModelBundle bundle = train("stacked-cnn", "disease-course", "epochs=1 steps=40 features=mel");
    Scoreboard board = evaluate(bundle, Protocol.PATIENT_DISJOINT, "");
    assertThat(row(board, "ICBHI test", "balanced accuracy").estimate().value()).isEqualTo(1);
    assertThat(row(board, "ICBHI test", "balanced accuracy").trivial()).isEqualTo(0.5);
    assertThat(board.table()).contains("guess from device and age", "14 of ICBHI's 920");
    // Here device and age say nothing, so the model's Observation carries no such warning.
    try (Method method = Catalog.entry("stacked-cnn").loader().apply(bundle, ComputeDevice.CPU)) {
      Finding finding = method.analyze(SyntheticBreathing.normal(98, 4), List.of()).get(0);
      assertThat(((DiseaseFinding) finding).beatsGuess()).isTrue();
    }
  }

  @Test
  void mfccCnnByItsPapersProtocolWarnsThatPatientsAreShared() {
    String brief = "epochs=1 steps=2 batch=4";
    Scoreboard board = evaluate(train("mfcc-cnn", "disease-pattern", brief), Protocol.PAPER, brief);
    assertThat(row(board, "ICBHI, a random fifth", "accuracy").count()).isEqualTo(3);
    assertThat(board.table()).contains("not the method's accuracy");
  }

  @Test
  void cochleogramCnnIsScoredOnMarkedAndOnFoundCycles() {
    ModelBundle bundle = train("cochleogram-cnn", "breath-cycles", "epochs=1 steps=1 task=wheeze");
    assertThat(bundle.manifest().labels()).containsExactly("normal", "wheeze");
    assertThat(evaluate(bundle, Protocol.PATIENT_DISJOINT, "").rows())
        .extracting(Scoreboard.Row::group)
        .contains("ICBHI test, marked cycles", "ICBHI test, whole recordings, found cycles");
  }

  @Test
  void gammatoneEnsembleComparesBothNetworksAndTheThreeFusions() {
    ModelBundle bundle =
        train(
            "gammatone-ensemble",
            "breath-cycles",
            "c-dnn-epochs=1 c-dnn-steps=1 autoencoder-epochs=1 autoencoder-steps=1 mlp-epochs=1"
                + " mlp-steps=1 batch=2 crop=8");
    Comparison comparison = (Comparison) Catalog.recipe("gammatone-ensemble");
    assertThat(comparison.compare(run(""), () -> bundle).table())
        .contains("test, c-dnn", "test, autoencoder", "test, max", "test, mean", "test, product");
  }

  @Test
  void multipathBigruTrainsOnHfLungAndReportsFalseAlarms() {
    ModelBundle bundle = train("multipath-bigru", "wheeze", "epochs=1 steps=1 batch=1");
    assertThat(evaluate(bundle, Protocol.PATIENT_DISJOINT, "").table())
        .contains("HF_Lung test", "event F1", "segment AUC", "share with a false alarm");
  }

  @Test
  void aTeacherLetsMultipathBigruLearnFromIcbhiAndIsNamedByItsVersion() {
    String brief = "epochs=1 steps=1 batch=1 crop=16";
    ModelBundle alone = train("multipath-bigru", "wheeze", brief);
    assertThat(alone.card()).doesNotContain("ICBHI 2017");

    ModelBundle taught = train("multipath-bigru", "wheeze", brief + " teacher=models/auscultnet");

    assertThat(taught.manifest().sha256()).isNotEqualTo(alone.manifest().sha256());
    assertThat(taught.card())
        .contains("ICBHI 2017", "--set teacher=" + installed.screener().model().version());
  }

  @Test
  void aMistypedSettingIsRefusedBeforeAnyTraining() {
    for (String name : Catalog.names().subList(1, Catalog.names().size())) {
      assertThatThrownBy(() -> Catalog.recipe(name).train(run("epoch=3"), folder.resolve("none")))
          .hasMessageContaining("Unknown setting [epoch]");
    }
  }

  /** Trains a bundle, and checks that it serves its Observation and has its card. */
  private static ModelBundle train(String name, String code, String settings) {
    Catalog.recipe(name).train(run(settings), folder.resolve(name));
    ModelBundle bundle = ModelBundle.open(folder.resolve(name));
    try (Method method = Catalog.entry(name).loader().apply(bundle, ComputeDevice.CPU)) {
      assertThat(method.analyze(SyntheticBreathing.wheezing(99, 3), List.of(new Interval(0, 3))))
          .extracting(Finding::code)
          .containsExactly(code);
    }
    assertThat(bundle.card()).contains("research use", "Departures from the paper", "## Data");
    return bundle;
  }

  private static Scoreboard evaluate(ModelBundle bundle, Protocol protocol, String settings) {
    return Catalog.recipe(bundle.version().name()).evaluate(run(settings), bundle, protocol);
  }

  private static Scoreboard.Row row(Scoreboard board, String group, String metric) {
    return board.rows().stream()
        .filter(row -> row.group().equals(group) && row.metric().equals(metric))
        .findFirst()
        .orElseThrow();
  }

  private static Run run(String settings) {
    Map<String, String> given =
        Stream.of(settings.split(" ", -1))
            .filter(setting -> !setting.isEmpty())
            .map(setting -> setting.split("=", -1))
            .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
    return new Run(
        corpus,
        new Settings(given),
        1,
        Compute.DEFAULT,
        folder.resolve("work"),
        installed::screener);
  }
}
