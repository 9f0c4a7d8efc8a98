package dev.auscult.analysis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.TestData;
import dev.auscult.audio.AudioDecoder;
import dev.auscult.methods.Catalog;
import dev.auscult.methods.ModelShelf;
import dev.auscult.network.ComputeDevice;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Real recordings, joined, padded, damaged or saved in unusual formats. */
class RealAwkwardFilesTest {
  private static final ModelShelf SHELF =
      new ModelShelf(Path.of("models"), ComputeDevice.parse("cpu"));

  @AfterAll
  static void close() {
    SHELF.close();
  }

  @ParameterizedTest
  @CsvSource({
    "big-endian.wav, wheeze.wav, 0",
    "room-microphone.wav, normal.wav, 0",
    "3s-of-zeros-then-crackles.wav, crackles.wav, 3",
    "6s-of-zeros-then-wheeze.wav, wheeze.wav, 6"
  })
  void itGivesTheFindingsOfItsCleanOriginal(String file, String original, double later)
      throws IOException {
    Analysis found = analyze("faults/" + file);
    Analysis clean = analyze(original);

    assertThat(found.results())
        .usingRecursiveComparison()
        .withComparatorForType((a, b) -> Math.abs(a - b) < 0.02 ? 0 : 1, Double.class)
        .withEqualsForFieldsMatchingRegexes(
            (Double a, Double b) -> Objects.equals(a, b) || Math.abs(a - b) < 1, ".*pitchHz")
        .ignoringFieldsMatchingRegexes(".*events", ".*interval")
        .isEqualTo(clean.results());
    for (Sound sound : Sound.values()) {
      assertThat(found.deciding(sound).orElseThrow().events())
          .zipSatisfy(
              clean.deciding(sound).orElseThrow().events(),
              (is, was) ->
                  assertThat(is.startSeconds() - was.startSeconds())
                      .isCloseTo(later, within(0.01)));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "two-wavs-joined.wav, 24.6",
    "length-too-small.wav, 24.6",
    "recorder.wma, 9.2",
    "starts-mid-frame.mp3, 9.2"
  })
  void itsWheezeIsHeard(String file, double seconds) throws IOException {
    Analysis found = analyze("faults/" + file);

    assertThat(found.durationSeconds()).isCloseTo(seconds, within(0.05));
    assertThat(found.deciding(Sound.WHEEZE).orElseThrow().verdict()).isEqualTo(Verdict.DETECTED);
  }

  @ParameterizedTest
  @CsvSource({"silence-frames.3gp, 15.4", "voice-note.amr, 9.2"})
  void amrIsReadWholeAsATelephoneCodec(String file, double seconds) throws IOException {
    byte[] bytes = Files.readAllBytes(TestData.path("recordings/faults/" + file));

    assertThat(AudioDecoder.decode(bytes).durationSeconds()).isCloseTo(seconds, within(0.05));
    assertThat(AudioDecoder.decode(bytes).telephoneCodec()).isTrue();
  }

  @Test
  void aDamagedFlacIsRefused() throws IOException {
    byte[] bytes = Files.readAllBytes(TestData.path("recordings/faults/damaged.flac"));

    assertThatThrownBy(() -> AudioDecoder.decode(bytes)).hasMessageContaining("is damaged");
  }

  private static Analysis analyze(String name) throws IOException {
    byte[] bytes = Files.readAllBytes(TestData.path("recordings/" + name));
    return SHELF
        .pipeline(List.of(Catalog.SCREENER))
        .analyze(AudioDecoder.decode(bytes), OperatingPoint.BALANCED);
  }
}
