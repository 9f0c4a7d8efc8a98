package dev.auscult.methods;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.TestData;
import dev.auscult.analysis.BreathCycles;
import dev.auscult.analysis.DiseaseFinding;
import dev.auscult.analysis.DiseaseFinding.ClassProbability;
import dev.auscult.analysis.Finding;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Method;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.ModelBundle;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.Example;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The five published methods with the weights under {@code models}, run as the server runs them.
 */
class ShippedMethodsTest {
  private static final List<Interval> CYCLES = List.of(new Interval(0, 1), new Interval(1, 2));
  private static final Map<String, Method> LOADED = new HashMap<>();

  @AfterAll
  static void closeTheModels() {
    LOADED.values().forEach(Method::close);
  }

  @ParameterizedTest
  @CsvSource({
    "gammatone-ensemble, breath-cycles",
    "cochleogram-cnn, breath-cycles",
    "multipath-bigru, wheeze",
    "mfcc-cnn, disease-pattern",
    "stacked-cnn, disease-course"
  })
  void eachAnswersItsQuestionOnTheShortestRecordingOnSilenceAndAcrossWindows(
      String name, String code) {
    for (Recording recording :
        List.of(
            SyntheticBreathing.normal(1, 2),
            new Recording(new float[8000]),
            SyntheticBreathing.wheezing(1, 21))) {
      Finding finding = analyze(name, recording, CYCLES);
      assertThat(finding.code()).isEqualTo(code);
      assertThat(finding.toString()).doesNotContain("NaN");
    }
    assertThat(bundle(name).card())
        .contains(bundle(name).version().version(), "research use", "## Results, patient-disjoint");
  }

  @ParameterizedTest
  @ValueSource(strings = {"gammatone-ensemble", "cochleogram-cnn"})
  void aRecordingWithoutFoundCyclesHasNoneLabelled(String name) {
    assertThat(analyze(name, SyntheticBreathing.normal(1, 3), List.of()))
        .isEqualTo(new BreathCycles(List.of()));
  }

  @ParameterizedTest
  @ValueSource(strings = {"mfcc-cnn", "stacked-cnn"})
  void diseaseProbabilitiesAddUpToOneAndIgnoreTheGain(String name) {
    Recording loud = SyntheticBreathing.wheezing(2, 8);
    float[] quiet = loud.samples().clone();
    for (int n = 0; n < quiet.length; n++) {
      quiet[n] /= 4;
    }
    DiseaseFinding finding = (DiseaseFinding) analyze(name, loud, CYCLES);
    assertThat(finding.classes().stream().mapToDouble(ClassProbability::probability).sum())
        .isCloseTo(1, within(1e-4));
    assertThat(analyze(name, new Recording(quiet), CYCLES)).isEqualTo(finding);
    assertThat(finding.beatsGuess()).isFalse();
  }

  @Test
  void theBigruHearsMostOfTheWheeziestTestRecordings(@TempDir Path cache) {
    Corpus corpus = Corpus.read(List.of(TestData.path("datasets/sprsound")), cache, 0);
    List<Verdict> verdicts =
        corpus.test().stream()
            .sorted(Comparator.comparingInt((Example one) -> -one.events(Sound.WHEEZE).size()))
            .limit(6)
            .map(one -> (SoundFinding) analyze("multipath-bigru", corpus.recording(one), List.of()))
            .map(SoundFinding::verdict)
            .toList();
    assertThat(verdicts).filteredOn(Verdict.DETECTED::equals).hasSizeGreaterThan(3);
  }

  private static Finding analyze(String name, Recording recording, List<Interval> cycles) {
    List<Finding> findings =
        LOADED
            .computeIfAbsent(
                name, key -> Catalog.entry(name).loader().apply(bundle(name), ComputeDevice.CPU))
            .analyze(recording, cycles);
    assertThat(findings).hasSize(1);
    return findings.get(0);
  }

  private static ModelBundle bundle(String name) {
    return ModelBundle.open(Path.of("models", name));
  }
}
