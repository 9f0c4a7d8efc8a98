package dev.auscult.audio;

import static dev.auscult.audio.WavHeader.CHUNK_HEADER_BYTES;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Where a WAV file's samples really lie. Its declared length may be unknown, too large because the
 * file was cut, or too small because the header was written with the first piece of a stream.
 *
 * @param samples one part for each data chunk
 * @param extent includes the chunks that follow the samples
 */
record WavBody(List<Part> samples, Extent extent, boolean longerThanDeclared) {
  /** Some writers declare the size of the whole file as that of its samples. */
  private static final int MISCOUNTED_BYTES = 80;

  /** How far from the end the chunks that follow undeclared samples are looked for. */
  private static final int METADATA_BYTES = 1 << 16;

  private static final int METADATA_CHUNKS = 8;

  /**
   * Follows the chunks.
   *
   * @param bytes ends where another file starts
   * @param fileEnd the end of them all, up to which the first header may count
   */
  static WavBody of(Bytes bytes, WavHeader header, int fileEnd) {
    List<Part> samples = new ArrayList<>();
    int start = header.dataStart();
    long size = header.dataBytes();
    while (!Extent.isUnknown(size) && start + size <= bytes.end()) {
      int end = (int) (start + size);
      // Not every writer pads an odd chunk.
      int after = afterMetadata(bytes, header, end);
      if (after == end && size % 2 == 1 && bytes.get(end) == 0) {
        int padded = afterMetadata(bytes, header, end + 1);
        after = padded > end + 1 ? padded : end;
      }
      if (bytes.has(after, "data") && after + CHUNK_HEADER_BYTES <= bytes.end()) {
        samples.add(new Part(AudioForm.WAV, start, end, header));
        AudioLimits.checkParts(samples.size());
        start = after + CHUNK_HEADER_BYTES;
        size = bytes.number(after + 4, 4, header.order());
        continue;
      }
      boolean more = after == end && soundFollows(bytes, header, start, end);
      samples.add(
          new Part(AudioForm.WAV, start, more ? beforeMetadata(bytes, header, end) : end, header));
      return new WavBody(
          samples, new Extent(more ? bytes.end() : after, false), more || samples.size() > 1);
    }
    samples.add(new Part(AudioForm.WAV, start, bytes.end(), header));
    boolean cutShort =
        !Extent.isUnknown(size)
            && start + size > bytes.end() + MISCOUNTED_BYTES
            && start + size != fileEnd;
    return new WavBody(samples, new Extent(bytes.end(), cutShort), samples.size() > 1);
  }

  /** The index after the well-formed chunks, other than samples, that start here. */
  private static int afterMetadata(Bytes bytes, WavHeader header, int from) {
    int at = from;
    while (bytes.hasName(at) && !bytes.has(at, "data")) {
      long size = bytes.number(at + 4, 4, header.order());
      long end = at + CHUNK_HEADER_BYTES + size;
      if (end > bytes.end()) {
        return bytes.hasAny(at, "LIST", "id3 ", "ID3 ") ? bytes.end() : at;
      }
      at = (int) (size % 2 == 1 && end < bytes.end() && bytes.get(end) == 0 ? end + 1 : end);
    }
    return at;
  }

  private static int beforeMetadata(Bytes bytes, WavHeader header, int from) {
    int end = Tags.beforeLast(bytes, from);
    return IntStream.range(Math.max(from, end - METADATA_BYTES), end)
        .filter(at -> bytes.hasAny(at, "LIST", "id3 ", "ID3 ", "cue ", "bext", "iXML", "JUNK"))
        .limit(METADATA_CHUNKS)
        .filter(at -> afterMetadata(bytes.upTo(end), header, at) == end)
        .findFirst()
        .orElse(end);
  }

  private static boolean soundFollows(Bytes bytes, WavHeader header, int start, int end) {
    return header.pcm()
        && bytes.end() - end > MISCOUNTED_BYTES
        && !Tags.fillTheRest(bytes, end)
        && PcmReader.isSmooth(bytes, header, end - (end - start) % header.frameBytes())
        && !(Tags.after(bytes, end) > end && MpegFrames.follow(bytes, end));
  }
}
