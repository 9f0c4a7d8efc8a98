package dev.auscult.audio;

/** What programs put before, between and after audio: ID3 and APE tags, zeros and text. */
final class Tags {
  private static final int ID3_HEADER_BYTES = 10;
  private static final int ID3V1_BYTES = 128;
  private static final int APE_HEADER_BYTES = 32;

  private Tags() {}

  /** The index after the ID3v2 tag that starts here, or this index if none does. */
  static int afterId3(Bytes bytes, int at) {
    if (at + ID3_HEADER_BYTES > bytes.end() || !bytes.has(at, "ID3") || bytes.get(at + 3) > 4) {
      return at;
    }
    int size = 0;
    for (int i = 6; i < ID3_HEADER_BYTES; i++) {
      size = size << 7 | (bytes.get(at + i) & 0x7f);
    }
    boolean footer = (bytes.get(at + 5) & 0x10) != 0;
    return Math.min(bytes.end(), at + size + ID3_HEADER_BYTES * (footer ? 2 : 1));
  }

  /** The index after the tags that start here, each with any zeros that follow it. */
  static int after(Bytes bytes, int from) {
    int at = from;
    for (int next = afterOne(bytes, at); next > at; next = afterOne(bytes, at)) {
      at = bytes.afterZeros(next);
      // An MP4 file starts with zeros of its own.
      at = bytes.has(at + 1, "ftyp") ? Math.max(next, at - 3) : at;
    }
    return at;
  }

  /** Whether all from here on is tags, zeros or text. */
  static boolean fillTheRest(Bytes bytes, int from) {
    int printable = 0;
    int other = 0;
    for (int at = after(bytes, bytes.afterZeros(from)); at < beforeLast(bytes, from); at++) {
      int value = bytes.get(at);
      if ((value >= ' ' && value <= '~') || Character.isWhitespace(value)) {
        printable++;
      } else if (value != 0) {
        other++;
      }
    }
    return other <= printable / 20;
  }

  /** Where the ID3v1 tag at the very end starts, or else the end. */
  static int beforeLast(Bytes bytes, int from) {
    int tag = bytes.end() - ID3V1_BYTES;
    return tag >= from && bytes.has(tag, "TAG") ? tag : bytes.end();
  }

  private static int afterOne(Bytes bytes, int at) {
    if (bytes.has(at, "TAG")) {
      return Math.min(bytes.end(), at + ID3V1_BYTES);
    } else if (bytes.has(at, "APETAGEX")) {
      return (int) Math.min(bytes.end(), at + APE_HEADER_BYTES + bytes.littleEndian(at + 12, 4));
    }
    return afterId3(bytes, at);
  }
}
