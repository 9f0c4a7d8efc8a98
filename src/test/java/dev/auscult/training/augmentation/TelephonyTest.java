package dev.auscult.training.augmentation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.audio.AudioDecoder;
import dev.auscult.audio.Encodings;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import java.nio.file.Path;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class TelephonyTest {
  static Stream<Arguments> codecs() {
    return Stream.of(
        Arguments.of("adpcm_ima_wav", (UnaryOperator<float[]>) Telephony::adpcm),
        Arguments.of("pcm_mulaw", (UnaryOperator<float[]>) Telephony::muLaw));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("codecs")
  void addsAsMuchNoiseAsTheRealCodec(
      String codec, UnaryOperator<float[]> imitation, @TempDir Path folder) throws Exception {
    byte[] wav = Wav.encode(SyntheticBreathing.normal(1, 6).samples(), Recording.SAMPLE_RATE);
    float[] clean = AudioDecoder.decode(wav).samples();
    byte[] real = Encodings.convert(wav, "-c:a " + codec + " -f wav", folder);

    assertThat(noiseDecibels(clean, imitation.apply(clean)))
        .isCloseTo(noiseDecibels(clean, AudioDecoder.decode(real).samples()), within(1.0));
  }

  @Test
  void aCopyKeepsItsLengthTimingAndLevelSoThatItsLabelsHold() {
    Random random = new Random(1);
    for (int seed = 0; seed < 30; seed++) {
      float[] clean = SyntheticBreathing.wheezing(seed, random.nextDouble(2, 5)).samples();
      float[] copy = Telephony.copy(clean, random);

      assertThat(copy).hasSameSizeAs(clean);
      assertThat(noiseDecibels(clean, copy)).isBetween(-50.0, -10.0);
    }
  }

  @Test
  void silenceStaysSilent() {
    assertThat(new Recording(Telephony.copy(new float[4000], new Random(1))).level())
        .isLessThan(1e-9);
  }

  private static double noiseDecibels(float[] clean, float[] coded) {
    float[] noise = new float[clean.length];
    for (int i = 0; i < noise.length; i++) {
      noise[i] = coded[i] - clean[i];
    }
    return 20 * Math.log10(new Recording(noise).level() / new Recording(clean).level());
  }
}
