package dev.auscult.audio;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.Set;

/**
 * What a WAV, RF64 or broadcast WAV file says about its samples. The block alignment is ignored,
 * because stethoscope software writes it wrongly, and the length is only an upper bound, because
 * streaming writers cannot know it.
 */
record WavHeader(int channels, int sampleRate, int sampleBytes, boolean floating, long dataBytes) {
  private static final int PCM = 1;
  private static final int FLOAT = 3;
  private static final int EXTENSIBLE = 0xfffe;
  private static final int MAX_CHANNELS = 8;
  private static final int MIN_RATE = 2000;
  private static final int MAX_RATE = 384_000;
  private static final int FORMAT_BYTES = 40;
  private static final long UNKNOWN = 0xffffffffL;

  /** Microsoft ADPCM, A-law, µ-law and IMA ADPCM. */
  private static final Set<Integer> TELEPHONE_CODINGS = Set.of(2, 6, 7, 0x11);

  /** From this rate on, most of a codec's noise lies above the sounds of a lung. */
  private static final int WIDEBAND_RATE = 16_000;

  private record Chunks(ByteBuffer format, long dataBytes) {
    int coding() {
      int coding = Short.toUnsignedInt(format.getShort(0));
      return coding == EXTENSIBLE && format.limit() >= 26
          ? Short.toUnsignedInt(format.getShort(24))
          : coding;
    }

    long rate() {
      return Integer.toUnsignedLong(format.getInt(4));
    }
  }

  /**
   * Reads up to the first sample. Empty when the samples are compressed or laid out unusually.
   *
   * @throws UnusableAudioException when the header is broken or past a limit
   */
  static Optional<WavHeader> read(InputStream in) throws IOException {
    return chunks(in).flatMap(WavHeader::parse);
  }

  /** Whether the samples are in a telephone's codec, at a telephone's rate. */
  static boolean namesTelephoneCodec(InputStream in) throws IOException {
    return chunks(in)
        .filter(it -> TELEPHONE_CODINGS.contains(it.coding()) && it.rate() < WIDEBAND_RATE)
        .isPresent();
  }

  private static Optional<Chunks> chunks(InputStream in) throws IOException {
    try {
      if (!Set.of("RIFF", "RF64", "BW64").contains(name(take(in, 12)))) {
        return Optional.empty();
      }
      ByteBuffer format = null;
      long longLength = 0;
      while (true) {
        ByteBuffer chunk = take(in, 8);
        long size = Integer.toUnsignedLong(chunk.getInt(4));
        if (name(chunk).equals("data")) {
          long length = size == UNKNOWN ? longLength : size;
          return format == null
              ? Optional.empty()
              : Optional.of(new Chunks(format, length > 0 ? length : Long.MAX_VALUE));
        }
        ByteBuffer body = take(in, (int) Math.min(size, FORMAT_BYTES));
        if (name(chunk).equals("fmt ") && size >= 16) {
          format = body;
        } else if (name(chunk).equals("ds64") && size >= 16) {
          longLength = body.getLong(8);
        }
        in.skipNBytes(size - body.limit() + size % 2);
      }
    } catch (EOFException e) {
      throw new UnusableAudioException(
          "The WAV file is cut off or damaged: it ends before its audio samples begin.");
    }
  }

  int frameBytes() {
    return channels * sampleBytes;
  }

  private static Optional<WavHeader> parse(Chunks chunks) {
    ByteBuffer format = chunks.format;
    int coding = chunks.coding();
    int channels = Short.toUnsignedInt(format.getShort(2));
    long rate = chunks.rate();
    int sampleBytes = (Short.toUnsignedInt(format.getShort(14)) + 7) / 8;
    if (channels < 1 || channels > MAX_CHANNELS) {
      throw new UnusableAudioException(
          "The audio has " + channels + " channels; 1 to " + MAX_CHANNELS + " are accepted.");
    }
    if (rate < MIN_RATE || rate > MAX_RATE) {
      throw new UnusableAudioException(
          "The sample rate is %s Hz; %s to %s Hz is accepted.".formatted(rate, MIN_RATE, MAX_RATE));
    }
    // 24 bits padded to four bytes is the one case in which the alignment tells the truth alone.
    boolean padded =
        sampleBytes == 3
            && format.getShort(12) == 4 * channels
            && format.getInt(8) == 4 * rate * channels;
    boolean plain =
        (coding == PCM && sampleBytes >= 1 && sampleBytes <= 4 && !padded)
            || (coding == FLOAT && (sampleBytes == 4 || sampleBytes == 8));
    return plain
        ? Optional.of(
            new WavHeader(channels, (int) rate, sampleBytes, coding == FLOAT, chunks.dataBytes))
        : Optional.empty();
  }

  private static ByteBuffer take(InputStream in, int count) throws IOException {
    byte[] bytes = in.readNBytes(count);
    if (bytes.length < count) {
      throw new EOFException();
    }
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static String name(ByteBuffer chunk) {
    return StandardCharsets.ISO_8859_1.decode(chunk.slice(0, 4)).toString();
  }
}
