package dev.auscult.methods.auscultnet.training;

import static dev.auscult.analysis.OperatingPoint.BALANCED;
import static dev.auscult.audio.Recording.SAMPLE_RATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import dev.auscult.dsp.Signals;
import dev.auscult.methods.Catalog;
import dev.auscult.methods.auscultnet.AuscultNet;
import dev.auscult.network.Compute;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.ModelBundle;
import dev.auscult.training.Recipe;
import dev.auscult.training.Run;
import dev.auscult.training.Settings;
import dev.auscult.training.augmentation.Interference;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.InterferenceCorpus;
import dev.auscult.training.metrics.Reliability;
import dev.auscult.training.metrics.Roc;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A short, seeded run of the real recipe on synthetic chests, of which one in three wheezes. */
class RecipeLearnsTest {
  private static final int PATIENTS = 36;
  private static final int UNHEARD = 30;

  @TempDir static Path folder;
  private static ModelBundle bundle;
  private static List<Answer> answers;

  private record Answer(boolean wheezes, SoundFinding wheeze, SoundFinding crackles) {}

  @BeforeAll
  static void train() throws IOException {
    Path data = Files.createDirectories(folder.resolve("data"));
    for (int patient = 0; patient < PATIENTS; patient++) {
      // The crackle labels follow nothing that can be heard.
      String sounds = (wheezes(patient) ? "E W" : "N") + (patient / 9 % 2 == 0 ? " C" : "");
      save(
          data.resolve("BP" + patient + "_N," + sounds + ",P L L,40,F.wav"),
          chest(patient).samples());
    }
    Path voices = Files.createDirectories(data.resolve("interference/speech"));
    Interference source = new Interference(new Random(1), false, 3 * SAMPLE_RATE);
    for (int i = 0; i < 12; i++) {
      save(voices.resolve(i + ".wav"), Signals.scale(source.of(Interference.Kind.SIREN), 0.1));
    }
    Recipe recipe = Catalog.recipe(AuscultNet.NAME);
    recipe.train(
        run(
            Map.of(
                "epochs",
                "1",
                "steps",
                "60",
                "batch",
                "4",
                "folds",
                "2",
                "averaging",
                "1",
                "damage",
                "off",
                "rate",
                "0.008")),
        folder.resolve("model"));
    bundle = ModelBundle.open(folder.resolve("model"));
    answers = new ArrayList<>();
    try (AuscultNet model = AuscultNet.load(bundle, ComputeDevice.CPU)) {
      for (int patient = PATIENTS; patient < PATIENTS + UNHEARD; patient++) {
        ServedResult report = new ServedResult(model.screen(chest(patient), BALANCED));
        answers.add(
            new Answer(
                wheezes(patient), report.finding(Sound.WHEEZE), report.finding(Sound.CRACKLES)));
      }
    }
  }

  @Test
  void separatesWheezeFromNoneInChestsThatItNeverHeard() {
    assertThat(Roc.of(answers, Answer::wheezes, one -> one.wheeze.probability()).area())
        .isGreaterThan(0.95);
    assertThat(
            answers.stream()
                .filter(
                    one ->
                        one.wheeze.verdict()
                            == (one.wheezes ? Verdict.DETECTED : Verdict.NOT_DETECTED)))
        .hasSizeGreaterThanOrEqualTo(25);
  }

  @Test
  void itsProbabilitiesMatchHowOftenEachSoundIsThere() {
    assertThat(
            Reliability.of(answers, Answer::wheezes, one -> one.wheeze.probability())
                .expectedCalibrationError())
        .isLessThan(0.25);
    assertThat(
            answers.stream().mapToDouble(one -> one.wheeze.probability()).average().orElseThrow())
        .isCloseTo(
            answers.stream().filter(Answer::wheezes).count() / (double) UNHEARD, within(0.15));
    assertThat(
            answers.stream().mapToDouble(one -> one.crackles.probability()).average().orElseThrow())
        .isCloseTo(0.5, within(0.12));
  }

  @Test
  void theBundleMakesNoAllowanceForFewBitsAndItsCardOpensWithPredictiveValues() {
    assertThat(bundle.manifest().thresholds().keySet()).noneMatch(key -> key.endsWith("rounding"));
    assertThat(
            bundle
                .card()
                .lines()
                .dropWhile(line -> !line.startsWith("- "))
                .takeWhile(line -> !line.isEmpty()))
        .hasSizeLessThanOrEqualTo(10)
        .anyMatch(
            line -> line.contains("prevalence of 5 %") && line.contains("prevalence of 30 %"));
  }

  @Test
  void learnsFromNoInterferenceOfATestGroup() {
    long others =
        run(Map.of()).interference().clips().stream().filter(clip -> !clip.test()).count();

    assertThat(others).isBetween(1L, 11L);
    assertThat(bundle.card()).contains("| not stated | speech | " + others + " |");
  }

  @Test
  void kauhIsCrossValidatedOnlyOnTheFoldsThatTheModelWasTrainedOn() {
    Run same = run(Map.of());
    Corpus turned = Corpus.read(List.of(folder.resolve("data")), folder.resolve("audio"), 1);
    Run other = new Run(turned, same.settings(), 1, same.compute(), same.work(), same.screener());

    assertThat(Evaluation.wholeKauh(same, bundle, List.of()))
        .hasSameSizeAs(same.corpus().development());
    assertThat(Evaluation.wholeKauh(other, bundle, List.of())).isEmpty();
  }

  @Test
  void goesOnOnlyFromABundleWhoseMembersNeverHeardThePatientsThatTheyScore() {
    Ensemble ensemble = Ensemble.of(bundle.weights());
    Folds same = Folds.of(run(Map.of()).corpus().development(), 2);
    Folds turned =
        Folds.of(
            Corpus.read(List.of(folder.resolve("data")), folder.resolve("audio"), 1).development(),
            2);

    assertThat(WarmStart.from(bundle, ensemble, same).count()).isEqualTo(bundle.weights().count());
    assertThatThrownBy(() -> WarmStart.from(bundle, ensemble, turned))
        .hasMessageContaining("other folds of KAUH");
    assertThatThrownBy(() -> WarmStart.from(bundle, Ensemble.of(Layout.WIDE, 2), same))
        .hasMessageContaining("width");
  }

  private static boolean wheezes(int patient) {
    return patient / 3 % 3 == 0;
  }

  private static Recording chest(int patient) {
    return wheezes(patient)
        ? SyntheticBreathing.wheezing(patient, 6)
        : SyntheticBreathing.normal(patient, 6);
  }

  private static void save(Path file, float[] samples) throws IOException {
    Files.write(file, Wav.encode(samples, SAMPLE_RATE));
  }

  private static Run run(Map<String, String> settings) {
    List<Path> data = List.of(folder.resolve("data"));
    Path cache = folder.resolve("audio");
    return new Run(
        Corpus.read(data, cache, 0),
        new Settings(settings),
        1,
        new Compute(1, false),
        folder.resolve("work"),
        () -> {
          throw new AssertionError("The default model trains without an installed one");
        },
        new InterferenceCorpus(data, cache));
  }
}
