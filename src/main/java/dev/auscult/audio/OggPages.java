package dev.auscult.audio;

import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/** Checks the pages of an Ogg file (RFC 3533). A player skips a bad or missing one unnoticed. */
final class OggPages {
  private static final int HEADER_BYTES = 27;
  private static final int CHECKSUM_AT = 22;
  private static final int LAST_PAGE = 4;
  private static final int MAX_STREAMS = 64;
  private static final int[] CRC = IntStream.range(0, 256).map(OggPages::remainder).toArray();

  private OggPages() {}

  /** The index after the first pages of its streams, which look like the start of a file. */
  static int afterFirstPages(Bytes bytes, int from) {
    int at = from;
    while (bytes.has(at, "OggS\0\2")) {
      at = pageEnd(bytes, at);
    }
    return at;
  }

  static Extent extent(Bytes bytes, int from) {
    Map<Long, Long> nextPageOfOpenStream = new HashMap<>();
    int at = from;
    while (bytes.has(at, "OggS")) {
      int end = pageEnd(bytes, at);
      if (end > bytes.end() && !bytes.holds(at + 1, "OggS\0")) {
        return new Extent(at, true);
      }
      long stream = bytes.littleEndian(at + 14, 4);
      long page = bytes.littleEndian(at + 18, 4);
      boolean inOrder = page == nextPageOfOpenStream.getOrDefault(stream, page);
      if (!inOrder || nextPageOfOpenStream.size() > MAX_STREAMS || !isIntact(bytes, at, end)) {
        throw AudioForm.OGG.damaged();
      }
      nextPageOfOpenStream.put(stream, page + 1);
      if ((bytes.get(at + 5) & LAST_PAGE) != 0) {
        nextPageOfOpenStream.remove(stream);
      }
      at = end;
    }
    if (bytes.holds(at, "OggS\0")) {
      throw AudioForm.OGG.damaged();
    }
    return new Extent(at, !nextPageOfOpenStream.isEmpty());
  }

  private static int pageEnd(Bytes bytes, int at) {
    int segments = bytes.get(at + HEADER_BYTES - 1);
    int end = at + HEADER_BYTES + segments;
    for (int i = 0; i < segments; i++) {
      end += bytes.get(at + HEADER_BYTES + i);
    }
    return end;
  }

  private static boolean isIntact(Bytes bytes, int from, int to) {
    int crc = 0;
    for (int i = 0; i < to - from; i++) {
      boolean checksum = i >= CHECKSUM_AT && i < CHECKSUM_AT + 4;
      crc = crc << 8 ^ CRC[crc >>> 24 ^ (checksum ? 0 : bytes.get(from + i))];
    }
    return crc == (int) bytes.littleEndian(from + CHECKSUM_AT, 4);
  }

  private static int remainder(int value) {
    int crc = value << 24;
    for (int bit = 0; bit < 8; bit++) {
      crc = crc << 1 ^ (crc < 0 ? 0x04c11db7 : 0);
    }
    return crc;
  }
}
