package dev.auscult.audio;

import java.nio.ByteOrder;

/**
 * What a WAV, RIFX, RF64 or broadcast WAV file says about its samples. The block alignment is
 * ignored, because stethoscope software writes it wrongly.
 *
 * @param pcm whether the samples can be read as they are; if not, only the last two are known
 * @param dataStart the index of the first sample
 * @param dataBytes as declared, which may be {@linkplain Extent#isUnknown unknown} or wrong
 */
record WavHeader(
    boolean pcm,
    int channels,
    int sampleRate,
    int sampleBytes,
    boolean floating,
    ByteOrder order,
    int dataStart,
    long dataBytes) {
  static final int CHUNK_HEADER_BYTES = 8;

  private static final int PCM = 1;
  private static final int FLOAT = 3;
  private static final int EXTENSIBLE = 0xfffe;
  private static final long IN_DS64 = 0xffffffffL;

  /**
   * Reads up to the first sample.
   *
   * @throws UnusableAudioException when the header is broken or past a limit
   */
  static WavHeader read(Bytes bytes, int from) {
    ByteOrder order = bytes.has(from, "RIFX") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    int format = -1;
    long longLength = 0;
    long at = from + 12L;
    while (at + CHUNK_HEADER_BYTES <= bytes.end()) {
      long size = bytes.number(at + 4, 4, order);
      int body = (int) at + CHUNK_HEADER_BYTES;
      if (bytes.has(at, "data")) {
        long length = size == IN_DS64 ? longLength : size;
        return format < 0
            ? new WavHeader(false, 0, 0, 0, false, order, body, length)
            : parse(bytes, format, order, body, length);
      } else if (bytes.has(at, "fmt ") && size >= 16) {
        format = body;
      } else if (bytes.has(at, "ds64") && size >= 16) {
        longLength = bytes.number(body + 8, 8, order);
      }
      at = body + size + size % 2;
    }
    throw new UnusableAudioException(
        "The WAV file is cut off or damaged: it ends before its audio samples begin.");
  }

  int frameBytes() {
    return channels * sampleBytes;
  }

  private static WavHeader parse(
      Bytes bytes, int format, ByteOrder order, int dataStart, long dataBytes) {
    long coding = bytes.number(format, 2, order);
    if (coding == EXTENSIBLE && bytes.number(format - 4, 4, order) >= 26) {
      // In RIFX, some writers swap the first four bytes of the GUID, and some only two.
      long swapped = order == ByteOrder.BIG_ENDIAN ? bytes.number(format + 26, 2, order) : 0;
      coding = bytes.number(format + 24, 2, order) | swapped;
    }
    int channels = (int) bytes.number(format + 2, 2, order);
    long rate = bytes.number(format + 4, 4, order);
    int sampleBytes = (int) (bytes.number(format + 14, 2, order) + 7) / 8;
    AudioLimits.checkFormat(rate, channels);
    // 24 bits padded to four bytes is the one case in which the alignment tells the truth alone.
    boolean padded =
        sampleBytes == 3
            && bytes.number(format + 12, 2, order) == 4L * channels
            && bytes.number(format + 8, 4, order) == 4 * rate * channels;
    boolean pcm =
        (coding == PCM && sampleBytes >= 1 && sampleBytes <= 4 && !padded)
            || (coding == FLOAT && (sampleBytes == 4 || sampleBytes == 8));
    if (padded && order == ByteOrder.BIG_ENDIAN) {
      throw new UnusableAudioException(
          "The WAV file is big-endian with padded samples, which cannot be read. Send plain WAV.");
    }
    return new WavHeader(
        pcm, channels, (int) rate, sampleBytes, coding == FLOAT, order, dataStart, dataBytes);
  }
}
