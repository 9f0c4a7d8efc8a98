package dev.auscult.methods.auscultnet;

import static dev.auscult.audio.Recording.SAMPLE_RATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.TestData;
import dev.auscult.analysis.Analysis;
import dev.auscult.analysis.OperatingPoint;
import dev.auscult.analysis.RespiratoryRate;
import dev.auscult.analysis.SignalQuality.Problem;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.AudioDecoder;
import dev.auscult.audio.Encodings;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import dev.auscult.dsp.Resampler;
import dev.auscult.methods.Catalog;
import dev.auscult.methods.ModelShelf;
import dev.auscult.network.ComputeDevice;
import dev.auscult.training.data.InterferenceCorpus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The bundle in {@code models}, from the bytes of a file to its findings. */
class ShippedModelTest {
  private static final ModelShelf SHELF = new ModelShelf(Path.of("models"), ComputeDevice.CPU);
  private static final int RATE = 8000;

  @AfterAll
  static void close() {
    SHELF.close();
  }

  @Test
  void hearsASynthesisedWheezeInEachExpirationAndCountsTheBreaths() {
    Analysis analysis =
        analyze(Wav.encode(SyntheticBreathing.wheezing(1, 15).samples(), SAMPLE_RATE));

    assertThat(finding(analysis, Sound.WHEEZE).verdict()).isEqualTo(Verdict.DETECTED);
    assertThat(finding(analysis, Sound.WHEEZE).events()).hasSize(5);
    // The synthesised wheeze falls from about 1.0 to 0.8 times a pitch of 340 to 400 Hz.
    assertThat(finding(analysis, Sound.WHEEZE).pitchHz()).isBetween(320.0, 400.0);
    assertThat(analysis.findings(RespiratoryRate.class).findFirst().orElseThrow().perMinute())
        .isCloseTo(20, within(2.0));
  }

  @ParameterizedTest
  @ValueSource(doubles = {2, 5, 8.192, 8.3, 15, 180})
  void hearsNothingInNormalBreathingOfAnyLength(double seconds) {
    Analysis analysis =
        analyze(Wav.encode(SyntheticBreathing.normal(2, seconds).samples(), SAMPLE_RATE));

    assertThat(analysis.findings(SoundFinding.class))
        .extracting(SoundFinding::verdict)
        .containsExactly(Verdict.NOT_DETECTED, Verdict.NOT_DETECTED);
  }

  /** Written apart from the training code, at pitches and rhythms that it holds out. */
  static Stream<Arguments> interference() {
    Random random = new Random(1);
    float[] breaths =
        Resampler.resample(SyntheticBreathing.wheezing(1, 15).samples(), SAMPLE_RATE, RATE);
    return Stream.of(
        signal("silence", Problem.SILENCE, t -> 0),
        signal("an offset", Problem.SILENCE, t -> 0.2),
        signal("white noise", Problem.STEADY_NOISE, t -> 0.1 * random.nextGaussian()),
        signal("the lowest of 8 bits alone", Problem.TOO_FEW_BITS, t -> random.nextInt(2) / 128.0),
        signal("hum", Problem.MAINS_HUM, t -> tone(60, t) + tone(120, t) / 2 + tone(180, t) / 3),
        signal("a tone", Problem.TONES, t -> tone(440, t)),
        signal("a low tone", Problem.TONES, t -> tone(215, t)),
        signal("paired tones", Problem.TONES, t -> tone(425, t) + tone(900, t)),
        signal("beeps", Problem.TONES, t -> t % 0.7 < 0.25 ? tone(880, t) : 0),
        signal(
            "beeps over hiss",
            Problem.TONES,
            t -> (t % 0.75 < 0.4 ? tone(450, t) : 0) + 0.003 * random.nextGaussian()),
        signal("a two-note alarm", Problem.TONES, t -> t % 1.4 < 0.7 ? tone(440, t) : tone(860, t)),
        signal(
            "a heart alone",
            Problem.HEART_ONLY,
            t ->
                tone(60, t) * Math.exp(-Math.pow((t % 0.83 - 0.1) / 0.015, 2))
                    + 0.0005 * random.nextGaussian()),
        signal(
            "overloaded breaths",
            Problem.CLIPPING,
            t -> 100 * breaths[(int) Math.round(t * RATE)]));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("interference")
  void interferenceGetsAReasonAndNoVerdict(String name, Problem reason, byte[] wav) {
    Analysis analysis = analyze(wav);

    assertThat(analysis.quality().problem()).as(name).isEqualTo(reason);
    assertThat(analysis.results().get(0).findings()).hasSize(3);
    assertThat(analysis.findings(SoundFinding.class))
        .hasSize(2)
        .allMatch(
            finding -> finding.verdict() == Verdict.INDETERMINATE && finding.events().isEmpty());
  }

  @ParameterizedTest
  @CsvSource({
    "wheeze.wav, DETECTED, NOT_DETECTED",
    "crackles.wav, NOT_DETECTED, DETECTED",
    "normal.wav, NOT_DETECTED, NOT_DETECTED",
    "adult-44k-24bit.wav, DETECTED, DETECTED"
  })
  void realRecordingsGetTheirAnswersAtAnyGain(
      String name, Verdict wheeze, Verdict crackles, @TempDir Path folder) throws Exception {
    byte[] bytes = Files.readAllBytes(TestData.path("recordings/" + name));
    Analysis analysis = analyze(bytes);

    assertThat(analysis.findings(SoundFinding.class))
        .extracting(SoundFinding::verdict)
        .containsExactly(wheeze, crackles);
    assertClose(analyze(Encodings.convert(bytes, "-af volume=-12dB -f wav", folder)), analysis);
  }

  @Test
  void everyFormOfARealRecordingGetsItsFindings() throws IOException {
    Analysis clean = analyze(Files.readAllBytes(TestData.path("recordings/wheeze.wav")));
    try (Stream<Path> forms = Files.list(TestData.path("recordings/forms"))) {
      assertThat(forms.toList())
          .isNotEmpty()
          .allSatisfy(form -> assertClose(analyze(Files.readAllBytes(form)), clean));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {4000, 8000, 44_100})
  void anEightBitCopyOfAQuietRecordingGainsNoCrackles(int rate, @TempDir Path folder)
      throws Exception {
    byte[] wav = Files.readAllBytes(TestData.path("recordings/wheeze.wav"));
    Analysis analysis =
        analyze(Encodings.convert(wav, "-ar " + rate + " -c:a pcm_u8 -f wav", folder));

    assertThat(analysis.findings(SoundFinding.class))
        .extracting(SoundFinding::verdict)
        .containsExactly(Verdict.DETECTED, Verdict.NOT_DETECTED);
  }

  @ParameterizedTest
  @CsvSource({"speech, VOICE", "cry, VOICE", "heart, HEART_ONLY"})
  void realInterferenceThatItNeverHeardMostlyGetsItsReason(
      String kind, Problem reason, @TempDir Path folder) {
    InterferenceCorpus corpus =
        new InterferenceCorpus(List.of(TestData.path("datasets/interference")), folder);
    Stream<Analysis> analyses =
        corpus.clips().stream()
            .filter(clip -> clip.test() && clip.kind().equals(kind))
            .limit(12)
            .map(
                clip ->
                    SHELF
                        .pipeline(List.of(Catalog.SCREENER))
                        .analyze(corpus.recording(clip), OperatingPoint.BALANCED));

    assertThat(analyses.filter(analysis -> analysis.quality().problem() == reason))
        .hasSizeGreaterThan(7);
  }

  private static void assertClose(Analysis analysis, Analysis expected) {
    for (Sound sound : Sound.values()) {
      assertThat(finding(analysis, sound).verdict()).isEqualTo(finding(expected, sound).verdict());
      assertThat(finding(analysis, sound).probability())
          .isCloseTo(finding(expected, sound).probability(), within(0.05));
    }
  }

  private static Arguments signal(String name, Problem reason, DoubleUnaryOperator atSecond) {
    float[] samples = new float[15 * RATE];
    for (int i = 0; i < samples.length; i++) {
      samples[i] = (float) atSecond.applyAsDouble(i / (double) RATE);
    }
    return Arguments.of(name, reason, Wav.encode(samples, RATE));
  }

  private static double tone(double hz, double seconds) {
    return 0.2 * Math.sin(2 * Math.PI * hz * seconds);
  }

  private static Analysis analyze(byte[] bytes) {
    return SHELF
        .pipeline(List.of(Catalog.SCREENER))
        .analyze(AudioDecoder.decode(bytes), OperatingPoint.BALANCED);
  }

  private static SoundFinding finding(Analysis analysis, Sound sound) {
    return analysis.deciding(sound).orElseThrow();
  }
}
