package dev.auscult.analysis;

import static dev.auscult.audio.Recording.SAMPLE_RATE;
import static dev.auscult.audio.Splices.withZeros;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.audio.Audible;
import dev.auscult.audio.AudioDecoder;
import dev.auscult.audio.Encodings;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import dev.auscult.dsp.Resampler;
import dev.auscult.methods.Catalog;
import dev.auscult.methods.ModelShelf;
import dev.auscult.network.ComputeDevice;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DigitalSilenceTest {
  private static final int RATE = 8000;
  private static final float[] CHEST =
      Resampler.resample(SyntheticBreathing.wheezing(1, 15).samples(), SAMPLE_RATE, RATE);
  private static final ModelShelf SHELF =
      new ModelShelf(Path.of("models"), ComputeDevice.parse("cpu"));
  private static final Analysis CLEAN = analyze(decode(CHEST));

  @AfterAll
  static void close() {
    SHELF.close();
  }

  @ParameterizedTest
  @CsvSource({"0, 3", "0, 6", "0, 0.2", "15, 20", "5.9, 4", "7.77, 0.5"})
  void zerosChangeNothingButTheTimesAfterThem(double at, double seconds) {
    Analysis padded = analyze(decode(withZeros(CHEST, (int) (at * RATE), (int) (seconds * RATE))));

    assertThat(padded.durationSeconds()).isEqualTo(15 + seconds);
    assertThat(padded.results())
        .usingRecursiveComparison()
        .ignoringFieldsMatchingRegexes(".*events", ".*interval")
        .isEqualTo(CLEAN.results());
    List<Interval> events = wheeze(CLEAN).events();
    assertThat(events).hasSizeGreaterThan(3);
    for (Interval event : events) {
      double start = event.startSeconds() + (event.startSeconds() >= at ? seconds : 0);
      double end = event.endSeconds() + (event.endSeconds() > at ? seconds : 0);
      assertThat(wheeze(padded).events())
          .anyMatch(it -> Math.abs(it.startSeconds() - start) < 1e-3)
          .anyMatch(it -> Math.abs(it.endSeconds() - end) < 1e-3)
          .allMatch(it -> it.overlapSeconds(new Interval(at, at + seconds)) < 1e-3);
    }
  }

  @Test
  void samplesThatCameFromNoFileAreTreatedAlike() {
    Recording padded = new Recording(withZeros(decode(CHEST).samples(), 0, 3 * SAMPLE_RATE));

    assertThat(wheeze(analyze(padded)).occupationPercent())
        .isEqualTo(wheeze(CLEAN).occupationPercent());
  }

  @Test
  void pausesThatANoiseGateMutesStillTakeTheirTime() {
    float[] gated = CHEST.clone();
    for (Cycle breath : CLEAN.findings(BreathCycles.class).findFirst().orElseThrow().cycles()) {
      int end = (int) (breath.interval().endSeconds() * RATE);
      Arrays.fill(gated, Math.max(0, end - RATE / 2), Math.min(gated.length, end), 0);
    }

    assertThat(perMinute(analyze(decode(gated)))).isCloseTo(perMinute(CLEAN), within(1.5));
  }

  @Test
  void aMomentOfSoundAmongZerosIsNotJudged() {
    float[] moment = withZeros(Arrays.copyOfRange(CHEST, RATE, 5 * RATE / 2), 0, 8 * RATE);

    assertThat(analyze(decode(moment)).quality().problem())
        .isEqualTo(SignalQuality.Problem.SILENCE);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-ar 44100 -f mp3",
        "-ar 44100 -c:a aac -f ipod",
        "-ar 48000 -c:a libopus -f webm",
        "-ar 44100 -c:a wmav2 -f asf",
        "-c:a pcm_alaw -f wav",
        "-c:a adpcm_ima_wav -f wav",
        "-c:a pcm_u8 -f wav"
      })
  void itIsFoundInAnyFormat(String options, @TempDir Path folder) throws Exception {
    byte[] wav = Wav.encode(withZeros(Arrays.copyOf(CHEST, 4 * RATE), 2 * RATE, 3 * RATE), RATE);

    assertThat(Audible.of(AudioDecoder.decode(Encodings.convert(wav, options, folder))).silences())
        .anyMatch(
            it ->
                it.startSeconds() > 1.99
                    && it.startSeconds() < 2.3
                    && Math.abs(it.endSeconds() - 5) < 0.15);
  }

  @Test
  void pausesThatEightBitsRoundToZeroAreSound(@TempDir Path folder) throws Exception {
    String options = "-af volume=0.05,aformat=f=flt -c:a pcm_u8 -f wav";
    Recording faint =
        AudioDecoder.decode(Encodings.convert(Wav.encode(CHEST, RATE), options, folder));

    assertThat(Audible.of(new Recording(faint.samples())).silences()).isNotEmpty();
    assertThat(Audible.of(faint).silences()).isEmpty();
  }

  private static Recording decode(float[] samples) {
    return AudioDecoder.decode(Wav.encode(samples, RATE));
  }

  private static Analysis analyze(Recording recording) {
    return SHELF.pipeline(List.of(Catalog.SCREENER)).analyze(recording, OperatingPoint.BALANCED);
  }

  private static SoundFinding wheeze(Analysis analysis) {
    return analysis.deciding(Sound.WHEEZE).orElseThrow();
  }

  private static double perMinute(Analysis analysis) {
    return analysis.findings(RespiratoryRate.class).findFirst().orElseThrow().perMinute();
  }
}
