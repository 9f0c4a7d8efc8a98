package dev.auscult.audio;

import static dev.auscult.audio.Recording.SAMPLE_RATE;
import static dev.auscult.audio.Splices.join;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** However a file is joined, cut, padded or damaged, it gives the right samples or is refused. */
class WholeOrRefusedTest {
  private static final int ROUNDS = Integer.getInteger("rounds", 3);

  /** Where a lossy stream starts or ends, a frame or two cannot be as they were. */
  private static final int EDGE = SAMPLE_RATE * 3 / 10;

  private enum Format {
    WAV("-ar 8000 -f wav"),
    FLOAT_WAV("-ar 11025 -ac 2 -c:a pcm_f32le -f wav"),
    RF64("-ar 8000 -c:a pcm_s24le -rf64 always -f wav"),
    ALAW_WAV("-ar 8000 -c:a pcm_alaw -f wav"),
    WAVE64("-ar 8000 -f w64"),
    AIFF("-ar 8000 -f aiff"),
    CAF("-ar 8000 -f caf"),
    AU("-ar 8000 -f au"),
    FLAC("-ar 16000 -f flac"),
    OGG_FLAC("-ar 16000 -c:a flac -f ogg"),
    OPUS("-ar 16000 -c:a libopus -f ogg"),
    VORBIS("-ar 16000 -ac 2 -c:a vorbis -strict -2 -f ogg"),
    WEBM("-ar 16000 -c:a libopus -f webm"),
    BROWSER_WEBM("-ar 16000 -c:a libopus -live 1 -cluster_time_limit 1000 -f webm"),
    M4A("-ar 16000 -b:a 32k -c:a aac -f ipod"),
    STREAMING_M4A("-ar 16000 -b:a 32k -c:a aac -movflags faststart -f ipod"),
    FRAGMENTED_MP4("-ar 16000 -c:a libopus -movflags empty_moov -frag_duration 1000000 -f mp4"),
    ALAC("-ar 16000 -c:a alac -movflags faststart -f ipod"),
    MP3("-ar 32000 -f mp3"),
    BARE_MP3("-ar 16000 -write_xing 0 -id3v2_version 0 -f mp3"),
    AAC("-ar 16000 -b:a 32k -f adts"),
    AMR("-ar 8000 -b:a 12200 -f amr"),
    AMR_WIDEBAND("-ar 16000 -b:a 23850 -c:a libvo_amrwbenc -f amr"),
    THREE_GP("-ar 8000 -b:a 12200 -movflags faststart -f 3gp"),
    WMA("-ar 16000 -b:a 32k -c:a wmav2 -f asf");

    private final String options;

    Format(String options) {
      this.options = options;
    }

    /** Any bytes are valid samples, so that nothing can show that they were changed. */
    boolean isUncompressed() {
      return compareTo(AU) <= 0;
    }

    /** It declares no length, so that a cut between two frames leaves a flawless file. */
    boolean hasNoLength() {
      return this == BROWSER_WEBM
          || this == FRAGMENTED_MP4
          || this == BARE_MP3
          || this == AAC
          || this == AMR
          || this == AMR_WIDEBAND;
    }
  }

  private record Saved(byte[] file, float[] samples) {}

  private static final Map<Format, Saved> SAVED = new EnumMap<>(Format.class);

  @BeforeAll
  static void saveInEachFormat(@TempDir Path folder) throws Exception {
    for (Format format : Format.values()) {
      float[] sound = SyntheticBreathing.wheezing(format.ordinal(), 4).samples();
      byte[] file = Encodings.convert(Wav.encode(sound, SAMPLE_RATE), format.options, folder);
      Recording clean = AudioDecoder.decode(file);
      assertThat(clean.durationSeconds()).as("%s", format).isCloseTo(4, within(0.15));
      assertThat(clean.reading().notes()).as("%s", format).isEmpty();
      SAVED.put(format, new Saved(file, clean.samples()));
    }
  }

  @ParameterizedTest
  @EnumSource(Format.class)
  void joinedFilesAreReadOneAfterTheOther(Format format) {
    Random random = new Random(format.ordinal());
    for (int round = 0; round < ROUNDS; round++) {
      Format other = round == 0 ? format : Format.values()[random.nextInt(SAVED.size())];
      float[] first = SAVED.get(format).samples;
      float[] second = SAVED.get(other).samples;

      float[] joined =
          AudioDecoder.decode(join(SAVED.get(format).file, SAVED.get(other).file)).samples();

      assertThat(joined.length)
          .as("then %s", other)
          .isCloseTo(first.length + second.length, within(2));
      assertThat(error(joined, first, first.length)).as("then %s", other).isLessThan(0.01);
      // A decoder that runs on from one stream into the next makes other noise in empty bands.
      assertThat(new Recording(Arrays.copyOfRange(joined, first.length, joined.length)).level())
          .as("then %s", other)
          .isCloseTo(new Recording(second).level(), within(0.001));
    }
  }

  @ParameterizedTest
  @EnumSource(Format.class)
  void aCutFileGivesItsBeginningAndSaysThatItIsCutShort(Format format) {
    Random random = new Random(format.ordinal());
    Saved saved = SAVED.get(format);
    int unnoticed = 0;
    for (int round = 0; round < ROUNDS; round++) {
      int length = random.nextInt(saved.file.length / 3, saved.file.length * 9 / 10);

      Optional<Recording> cut = readOrRefuse(Arrays.copyOf(saved.file, length));

      if (cut.isPresent()) {
        float[] samples = cut.get().samples();
        assertThat(error(samples, saved.samples, samples.length)).as("at %s", length).isZero();
        boolean whole = samples.length == saved.samples.length;
        unnoticed += whole || cut.get().reading().incomplete() ? 0 : 1;
      }
    }
    assertThat(unnoticed).isLessThanOrEqualTo(format.hasNoLength() ? ROUNDS / 3 : 0);
  }

  @ParameterizedTest
  @EnumSource(Format.class)
  void paddingAndTagsChangeNothing(Format format) {
    Random random = new Random(format.ordinal());
    Saved saved = SAVED.get(format);
    byte[] id3 = Arrays.copyOf("ID3\4\0\0\0\0\0\100TIT2".getBytes(ISO_8859_1), 74);
    byte[] id3v1 = Arrays.copyOf("TAGLeft lower lobe".getBytes(ISO_8859_1), 128);
    for (int round = 0; round < ROUNDS; round++) {
      byte[] padded =
          switch (round % 3) {
            case 0 -> join(saved.file, new byte[random.nextInt(1, 20_000)]);
            case 1 -> join(saved.file, id3v1);
            default -> join(id3, saved.file, "\r\n--boundary--\r\n".getBytes(ISO_8859_1));
          };

      Recording read = AudioDecoder.decode(padded);

      // In a file that is longer than its header says, an MP3 keeps its encoder's last frame.
      int slack = format == Format.MP3 ? EDGE : 0;
      assertThat(read.samples().length).isCloseTo(saved.samples.length, within(slack));
      assertThat(error(read.samples(), saved.samples, saved.samples.length)).isZero();
      assertThat(read.reading().incomplete()).as("round %s", round).isFalse();
    }
  }

  @ParameterizedTest
  @EnumSource(Format.class)
  void aDamagedFileIsNeverTakenForAWholeOne(Format format) {
    Random random = new Random(format.ordinal());
    Saved saved = SAVED.get(format);
    for (int round = 0; round < ROUNDS; round++) {
      int length = random.nextInt(saved.file.length / 8, saved.file.length / 4);
      int from = random.nextInt(saved.file.length / 8, saved.file.length * 5 / 8);
      // Whole frames taken out of a bare stream would leave a flawless file.
      length += length % 32 == 0 || length % 61 == 0 ? 1 : 0;
      byte[] instead = new byte[round % 3 == 2 ? 0 : length];
      if (round % 3 == 1) {
        random.nextBytes(instead);
      }

      Optional<Recording> damaged =
          readOrRefuse(Splices.replace(saved.file, from, from + length, instead));

      String what = "%s bytes for %s at %s".formatted(instead.length, length, from);
      if (damaged.isPresent() && format.isUncompressed()) {
        float[] samples = damaged.get().samples();
        assertThat(error(samples, saved.samples, samples.length / 9)).as(what).isZero();
        assertThat(samples.length == saved.samples.length)
            .as(what)
            .isNotEqualTo(damaged.get().reading().incomplete());
      } else if (damaged.isPresent() && !damaged.get().reading().incomplete()) {
        assertThat(damaged.get().samples()).as(what).isEqualTo(saved.samples);
      }
    }
  }

  private static Optional<Recording> readOrRefuse(byte[] file) {
    try {
      return Optional.of(AudioDecoder.decodeExcerpt(file));
    } catch (UnusableAudioException refusal) {
      assertThat(refusal.getMessage())
          .containsAnyOf("damaged", "cut off")
          .doesNotContain("crashed");
      return Optional.empty();
    }
  }

  /** The largest difference from the first samples of the truth, but for their last frames. */
  private static double error(float[] samples, float[] truth, int length) {
    double largest = 0;
    for (int i = 0; i < length - EDGE; i++) {
      largest = Math.max(largest, Math.abs(samples[i] - truth[i]));
    }
    return largest;
  }
}
