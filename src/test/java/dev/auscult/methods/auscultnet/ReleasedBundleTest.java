package dev.auscult.methods.auscultnet;

import static dev.auscult.analysis.OperatingPoint.BALANCED;
import static dev.auscult.audio.Recording.SAMPLE_RATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.analysis.Analysis;
import dev.auscult.analysis.RespiratoryRate;
import dev.auscult.analysis.SignalQuality;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.methods.Catalog;
import dev.auscult.methods.ModelShelf;
import dev.auscult.network.ComputeDevice;
import dev.auscult.training.augmentation.Damage;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

/** The bundle of release 0.1.0 gives the answers that the build of that release gave. */
class ReleasedBundleTest {
  private static final ModelShelf SHELF =
      new ModelShelf(Path.of("src/test/resources/released-models"), ComputeDevice.CPU);
  private static final Recording WHEEZING = SyntheticBreathing.wheezing(1, 15);

  @AfterAll
  static void close() {
    SHELF.close();
  }

  @Test
  void aWheezeKeepsItsProbabilityEventsAndRateAndGainsNoPitch() {
    Analysis analysis = analyze(WHEEZING);
    SoundFinding wheeze = analysis.deciding(Sound.WHEEZE).orElseThrow();

    assertThat(analysis.results().get(0).model().version()).isEqualTo("077e9fb9e225");
    assertProbabilities(analysis, 0.858507, 0.148813);
    assertThat(wheeze.verdict()).isEqualTo(Verdict.DETECTED);
    assertThat(wheeze.pitchHz()).isNull();
    assertThat(
            wheeze.events().stream()
                .flatMap(it -> Stream.of(it.startSeconds(), it.endSeconds()))
                .map(seconds -> Math.round(1000 * seconds)))
        .containsExactly(1408L, 2432L, 4544L, 5440L, 7488L, 8256L, 10432L, 11392L, 13376L, 14336L);
    assertThat(analysis.findings(RespiratoryRate.class).findFirst().orElseThrow().perMinute())
        .isCloseTo(19.806338, within(1e-6));
  }

  @Test
  void normalBreathingKeepsItsProbabilities() {
    assertProbabilities(analyze(SyntheticBreathing.normal(2, 9)), 0.062519, 0.150981);
  }

  @Test
  void aRecordingOfFewBitsKeepsItsAllowance() {
    double step = 1 / 64.0;
    Recording coarse =
        new Recording(
            Damage.rounded(WHEEZING.samples(), step),
            0,
            Recording.roundingNoise(step, SAMPLE_RATE));

    assertProbabilities(analyze(coarse), 0.835365, 0.121258);
  }

  @Test
  void aHeartAloneKeepsItsReason() {
    float[] samples = new float[15 * SAMPLE_RATE];
    Random random = new Random(1);
    for (int i = 0; i < samples.length; i++) {
      double t = i / (double) SAMPLE_RATE;
      double thud =
          Math.sin(2 * Math.PI * 60 * t) * Math.exp(-Math.pow((t % 0.83 - 0.1) / 0.015, 2));
      samples[i] = (float) (0.2 * thud + 0.0005 * random.nextGaussian());
    }

    assertThat(analyze(new Recording(samples)).quality().problem())
        .isEqualTo(SignalQuality.Problem.NO_BREATHS);
  }

  private static void assertProbabilities(Analysis analysis, double... expected) {
    assertThat(
            analysis.findings(SoundFinding.class).mapToDouble(SoundFinding::probability).toArray())
        .containsExactly(expected, within(2e-5));
  }

  private static Analysis analyze(Recording recording) {
    return SHELF.pipeline(List.of(Catalog.SCREENER)).analyze(recording, BALANCED);
  }
}
