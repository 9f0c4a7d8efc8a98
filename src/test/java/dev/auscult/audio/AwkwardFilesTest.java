package dev.auscult.audio;

import static dev.auscult.audio.Recording.SAMPLE_RATE;
import static dev.auscult.audio.Splices.join;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.audio.Reading.Note;
import dev.auscult.dsp.Resampler;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files as browsers, recorders and stethoscopes leave them. */
class AwkwardFilesTest {
  private static final int RATE = 8000;
  private static final int HEADER = 44;
  private static final float[] CHEST =
      Resampler.resample(SyntheticBreathing.wheezing(1, 6).samples(), SAMPLE_RATE, RATE);
  private static final byte[] WAV = Wav.encode(CHEST, RATE);
  private static final float[] CLEAN = AudioDecoder.decode(WAV).samples();
  private static final byte[] LIST = "LIST\14\0\0\0INFOINAM\0\0\0\0".getBytes(ISO_8859_1);

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"24000, false", "1999, false", "1999, true"})
  void aWavInPiecesGivesTheSamplesOfTheUndividedOne(int piece, boolean streamed) {
    byte[] file = {};
    for (int at = 0; at < CHEST.length; at += piece) {
      byte[] wav =
          Wav.encode(Arrays.copyOfRange(CHEST, at, Math.min(CHEST.length, at + piece)), RATE);
      file = streamed ? join(file, declaring(wav, -1)) : join(file, wav, LIST);
    }

    Recording read = AudioDecoder.decode(file);

    assertThat(read.samples()).isEqualTo(CLEAN);
    assertThat(read.reading().notes()).containsExactly(Note.JOINED);
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 4096, 48_001, 95_000})
  void soundPastTheDeclaredLengthIsRead(int declared) {
    for (byte[] trailer : List.of(new byte[0], LIST)) {
      Recording read = AudioDecoder.decode(join(declaring(WAV, declared), trailer));

      assertThat(read.samples()).isEqualTo(CLEAN);
      assertThat(read.reading().notes()).containsExactly(Note.LONGER_THAN_DECLARED);
    }
  }

  @Test
  void aSecondDataChunkIsRead() {
    ByteBuffer second = ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN);
    second.put("data".getBytes(ISO_8859_1)).putInt(WAV.length - HEADER - 5000);
    byte[] file =
        Splices.replace(declaring(WAV, 5000), HEADER + 5000, HEADER + 5000, second.array());

    assertThat(AudioDecoder.decode(file).samples()).isEqualTo(CLEAN);
  }

  @Test
  void aTrailerThatIsNoSoundIsIgnoredIfShortAndRefusedIfLong() {
    byte[] noise = new byte[20_000];
    new Random(1).nextBytes(noise);

    assertThat(AudioDecoder.decode(join(WAV, Arrays.copyOf(noise, 1000))).samples())
        .isEqualTo(CLEAN);
    assertThatThrownBy(() -> AudioDecoder.decode(join(WAV, noise)))
        .hasMessageContaining("more data follows its declared end");
  }

  @Test
  void aHeaderThatEnclosesNothingIsNotReadOverAndOver() {
    byte[] frame = Arrays.copyOf(HexFormat.of().parseHex("ffe318c4"), 72);
    byte[] page = Arrays.copyOf("OggS".getBytes(ISO_8859_1), 60);
    Arrays.fill(page, 26, 60, (byte) 200);
    byte[] file = join(page, frame, frame, frame, frame, frame);

    assertThatThrownBy(() -> AudioDecoder.decode(file)).hasMessageContaining("OGG file is damaged");
  }

  @Test
  void joinedFilesCountTogetherAgainstTheLimit() {
    byte[] half = Wav.encode(new float[2000 * 301], 2000);

    assertThatThrownBy(() -> AudioDecoder.inspect(join(half, half)))
        .hasMessageContaining("too long");
  }

  @ParameterizedTest
  @CsvSource({"pcm_s16be, 1, 2", "pcm_s24be, 1, 3", "pcm_s32be, 1, 4", "pcm_f32be, 3, 4"})
  void bigEndianSamplesAreReadInTheirOrder(String codec, short coding, int width) throws Exception {
    byte[] data = Encodings.convert(WAV, "-c:a " + codec + " -f " + codec.substring(4), folder);
    ByteBuffer header = ByteBuffer.allocate(HEADER).put("RIFX".getBytes(ISO_8859_1));
    header.putInt(36 + data.length).put("WAVEfmt ".getBytes(ISO_8859_1)).putInt(16);
    header.putShort(coding).putShort((short) 1).putInt(RATE).putInt(RATE * width);
    header.putShort((short) width).putShort((short) (8 * width));
    header.put("data".getBytes(ISO_8859_1)).putInt(data.length);

    assertThat(AudioDecoder.decode(join(header.array(), data)).samples()).isEqualTo(CLEAN);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-ar 44100 -f mp3", "-ar 8000 -f mp3", "-ar 16000 -f adts"})
  void aStreamThatStartsInsideAFrameIsReadFromTheNext(String options) throws Exception {
    byte[] file = Encodings.convert(WAV, options, folder);

    Recording read =
        AudioDecoder.decode(Arrays.copyOfRange(file, file.length / 6 | 1, file.length));

    assertThat(read.durationSeconds()).isCloseTo(5.1, within(0.3));
    assertThat(read.reading().notes()).contains(Note.STARTS_MID_FRAME);
  }

  @ParameterizedTest
  @ValueSource(strings = {"3gp", "amr"})
  void theSilenceFramesOfAmrKeepTheirTime(String container) throws Exception {
    byte[] pauses = Wav.encode(Splices.withZeros(CHEST, 3 * RATE, 2 * RATE), RATE);

    Recording read =
        AudioDecoder.decode(Encodings.convert(pauses, "-b:a 12200 -dtx 1 -f " + container, folder));

    assertThat(read.durationSeconds()).isCloseTo(8, within(0.05));
    assertThat(read.reading().notes()).contains(Note.COMFORT_NOISE);
    assertThat(read.telephoneCodec()).isTrue();
  }

  @Test
  void aGapInTheTimestampsKeepsItsTimeAndIsReported() throws Exception {
    String options = "-af asetpts=PTS+2/TB*floor(T/3) -ar 16000 -c:a pcm_s16le -f matroska";

    Recording read = AudioDecoder.decode(Encodings.convert(WAV, options, folder));

    assertThat(Audible.of(read).silences())
        .singleElement()
        .satisfies(gap -> assertThat(gap.durationSeconds()).isCloseTo(2, within(0.05)));
    assertThat(read.reading().incomplete()).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"talk, 0", "talk, 1", "hiss, 0", "hum, 1"})
  void theChestIsChosenBesideALouderRoom(String room, int chest) {
    float[] other = room(room);

    Recording read = AudioDecoder.decode(chest == 0 ? stereo(CHEST, other) : stereo(other, CHEST));

    assertThat(new Recording(other).level()).isGreaterThan(2 * read.level());
    assertThat(read.samples()).isEqualTo(CLEAN);
    assertThat(read.reading().channel()).isEqualTo(chest + 1);
    assertThat(read.reading().channels()).isEqualTo(2);
  }

  @Test
  void ofTwoChestsTheLouderIsKept() {
    float[] faint =
        Resampler.resample(SyntheticBreathing.normal(2, 6).samples(), SAMPLE_RATE, RATE);
    IntStream.range(0, faint.length).forEach(i -> faint[i] /= 2);

    assertThat(AudioDecoder.decode(stereo(faint, CHEST)).samples()).isEqualTo(CLEAN);
  }

  @Test
  void aSecondAudioTrackCountsAsAChannel() throws Exception {
    List<byte[]> tracks = List.of(Wav.encode(room("talk"), RATE), WAV);

    Recording read = AudioDecoder.decode(Encodings.tracks(tracks, "-c:a flac -f matroska", folder));

    assertThat(read.samples()).isEqualTo(CLEAN);
    assertThat(read.reading().channel()).isEqualTo(2);
  }

  private static float[] room(String kind) {
    Random random = new Random(1);
    float[] sound = new float[CHEST.length];
    for (int i = 0; i < sound.length; i++) {
      double seconds = i / (double) RATE;
      // A buzz with a voice's falling harmonics, in syllables.
      double voice = (seconds * 140 % 1 - 0.5) * Math.max(0, Math.sin(2 * Math.PI * 1.5 * seconds));
      double noise = random.nextGaussian();
      sound[i] =
          (float)
              switch (kind) {
                case "talk" -> voice + 0.001 * noise;
                case "hum" -> 0.3 * Math.sin(2 * Math.PI * 50 * seconds) + 0.001 * noise;
                default -> 0.2 * noise;
              };
    }
    return sound;
  }

  private static byte[] stereo(float[] left, float[] right) {
    float[] both = new float[2 * left.length];
    IntStream.range(0, both.length).forEach(i -> both[i] = (i % 2 == 0 ? left : right)[i / 2]);
    return ByteBuffer.wrap(Wav.encode(both, RATE))
        .order(ByteOrder.LITTLE_ENDIAN)
        .putShort(22, (short) 2)
        .array();
  }

  private static byte[] declaring(byte[] wav, int dataBytes) {
    return ByteBuffer.wrap(wav.clone())
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(40, dataBytes)
        .array();
  }
}
