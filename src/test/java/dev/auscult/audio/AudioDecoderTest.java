package dev.auscult.audio;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AudioDecoderTest {
  private static final Recording BREATHS = SyntheticBreathing.wheezing(1, 4);
  private static final byte[] WAV = Wav.encode(BREATHS.samples(), Recording.SAMPLE_RATE);

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-ar 44100 -c:a pcm_s24le -f wav",
        "-ar 96000 -c:a pcm_s32le -f wav",
        "-ar 11025 -c:a pcm_f32le -f wav",
        "-ar 8000 -c:a pcm_f64le -f wav",
        "-ar 48000 -rf64 always -f wav",
        "-ar 48000 -write_bext 1 -metadata title=odd -f wav",
        "-af pan=stereo|c0=c0|c1=c0 -f wav",
        "-af pan=stereo|c1=c0 -f wav",
        "-af pan=stereo|c0=c0|c1=-1*c0 -f flac",
        "-ar 16000 -f flac",
        "-ar 16000 -c:a flac -f ogg",
        "-ar 44100 -c:a alac -f ipod",
        "-ar 22050 -f aiff",
        "-ar 22050 -f caf",
        "-ar 22050 -f w64",
        "-ar 8000 -f au"
      })
  void aLosslessFormGivesTheSameSound(String options) throws Exception {
    Recording decoded = AudioDecoder.decode(Encodings.convert(WAV, options, folder));

    assertThat(decoded.durationSeconds()).isCloseTo(4, within(0.001));
    assertThat(correlation(decoded)).isGreaterThan(0.999);
    assertThat(decoded.level()).isCloseTo(BREATHS.level(), within(0.01 * BREATHS.level()));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-ar 44100 -f mp3",
        "-ar 44100 -c:a aac -f ipod",
        "-ar 48000 -c:a libopus -f webm",
        "-ar 48000 -c:a libopus -f ogg",
        "-ar 8000 -c:a pcm_u8 -f wav",
        "-ar 8000 -c:a pcm_mulaw -f wav",
        "-ar 8000 -c:a adpcm_ima_wav -f wav"
      })
  void aLossyFormGivesNearlyTheSameSoundAtTheSameTimes(String options) throws Exception {
    assertThat(correlation(AudioDecoder.decode(Encodings.convert(WAV, options, folder))))
        .isGreaterThan(0.9);
  }

  @Test
  void aWrongBlockAlignmentOrDeclaredLengthIsIgnored() {
    float[] clean = AudioDecoder.decode(WAV).samples();

    assertThat(AudioDecoder.decode(edited().putShort(32, (short) 4).array()).samples())
        .isEqualTo(clean);
    assertThat(AudioDecoder.decode(edited().putInt(40, -1).array()).samples()).isEqualTo(clean);
    assertThat(AudioDecoder.decode(edited().putInt(40, 0).array()).samples()).isEqualTo(clean);
  }

  @Test
  void eachRefusalNamesItsCause() throws Exception {
    refused(new byte[0], "empty");
    refused(Arrays.copyOf(WAV, 44), "no audio samples");
    refused(Arrays.copyOf(WAV, 30), "cut off");
    refused(Arrays.copyOf(WAV, 44 + 2400), "too short: it lasts 0.3 s");
    refused("<html>Please sign in</html>".getBytes(UTF_8), "web page");
    refused("#EXTM3U\nother.wav".getBytes(UTF_8), "text");
    refused("notes".getBytes(UTF_16), "not audio");
    refused(edited().putShort(22, (short) 0).array(), "0 channels");
    refused(edited().putInt(24, 10).array(), "10 Hz");
    refused(Arrays.copyOf(Encodings.convert(WAV, "-ar 8000 -f ipod", folder), 900), "damaged");
  }

  @Test
  void aRecordingPastTheLimitIsRefusedHoweverSmallItsFile() throws Exception {
    byte[] wav = Wav.encode(new float[2000 * (AudioDecoder.MAX_SECONDS + 1)], 2000);

    refused(wav, "too long");
    refused(Encodings.convert(wav, "-f flac", folder), "too long");
  }

  @Test
  void aHeaderCannotDemandFiltersThatFillTheHeap() {
    refused(edited().putShort(22, (short) 8).putInt(24, 383_999).array(), "too unusual");
    assertThat(AudioDecoder.decodeExcerpt(edited().putInt(24, 22_257).array()).level())
        .isPositive();
  }

  @Test
  void samplesThatAreNotNumbersAreRefused() throws Exception {
    byte[] wav = Encodings.convert(WAV, "-c:a pcm_f32le -f wav", folder);
    ByteBuffer.wrap(wav).order(ByteOrder.LITTLE_ENDIAN).putFloat(wav.length - 4, Float.NaN);

    refused(wav, "not finite");
  }

  @Test
  void clippingIsMeasuredEvenWhenTurnedDownAfterwards() {
    float[] clipped = BREATHS.samples().clone();
    for (int i = 0; i < clipped.length; i++) {
      clipped[i] = 0.3f * Math.max(-1, Math.min(1, 100 * clipped[i]));
    }

    assertThat(AudioDecoder.decode(Wav.encode(clipped, 4000)).clippedFraction()).isGreaterThan(0.3);
    assertThat(AudioDecoder.decode(WAV).clippedFraction()).isLessThan(0.001);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-ar 16000 -c:a pcm_u8 -f wav", "-ar 16000 -c:a pcm_s8 -f aiff"})
  void theNoiseOfEightBitsIsKnownEvenWhenWidenedAfterwards(String options) throws Exception {
    byte[] narrow = Encodings.convert(WAV, options, folder);
    Recording decoded = AudioDecoder.decode(narrow);
    float[] error = decoded.samples().clone();
    for (int i = 0; i < error.length; i++) {
      error[i] -= BREATHS.samples()[i];
    }

    assertThat(decoded.roundingNoise())
        .isCloseTo(new Recording(error).level(), withinPercentage(25));
    assertThat(AudioDecoder.decode(Encodings.convert(narrow, "-f flac", folder)).roundingNoise())
        .isEqualTo(decoded.roundingNoise());
    assertThat(AudioDecoder.decode(WAV).roundingNoise()).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "-ar 8000 -c:a adpcm_ima_wav -f wav, true",
    "-ar 11025 -c:a adpcm_ms -f wav, true",
    "-ar 8000 -c:a pcm_mulaw -f wav, true",
    "-ar 8000 -ac 4 -c:a pcm_alaw -f wav, true",
    "-ar 8000 -c:a pcm_mulaw -f au, true",
    "-ar 8000 -c:a pcm_alaw -f caf, true",
    "-ar 8000 -c:a adpcm_ima_qt -f aiff, true",
    "-ar 8000 -c:a pcm_alaw -f matroska, true",
    "-ar 16000 -b:a 23850 -c:a libvo_amrwbenc -f 3gp, true",
    "-ar 8000 -c:a aac -f 3gp, false",
    "-ar 16000 -c:a adpcm_ima_wav -f wav, false",
    "-ar 8000 -c:a libmp3lame -f wav, false",
    "-ar 8000 -f wav, false",
    "-ar 8000 -f flac, false"
  })
  void aTelephoneCodecAtALowRateIsNoticed(String options, boolean noticed) throws Exception {
    assertThat(AudioDecoder.decode(Encodings.convert(WAV, options, folder)).telephoneCodec())
        .isEqualTo(noticed);
  }

  @Test
  void aDamagedHeaderIsDecodedOrRefusedButNeverCrashes() {
    Random random = new Random(3);
    for (int trial = 0; trial < 150; trial++) {
      byte[] damaged = WAV.clone();
      damaged[random.nextInt(44)] = (byte) random.nextInt(256);
      try {
        assertThat(AudioDecoder.decode(damaged).level()).isFinite();
      } catch (UnusableAudioException e) {
        assertThat(e.getMessage()).endsWith(".");
      }
    }
  }

  private static ByteBuffer edited() {
    return ByteBuffer.wrap(WAV.clone()).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static void refused(byte[] bytes, String cause) {
    assertThatThrownBy(() -> AudioDecoder.decode(bytes))
        .isInstanceOf(UnusableAudioException.class)
        .hasMessageContaining(cause);
  }

  private static double correlation(Recording decoded) {
    double product = 0;
    for (int i = 0; i < Math.min(decoded.samples().length, BREATHS.samples().length); i++) {
      product += decoded.samples()[i] * BREATHS.samples()[i];
    }
    return Math.abs(product) / BREATHS.samples().length / decoded.level() / BREATHS.level();
  }
}
