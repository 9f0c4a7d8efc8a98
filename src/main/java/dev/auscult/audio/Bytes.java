package dev.auscult.audio;

import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

/**
 * A file's bytes up to some index, read as marks and numbers. Past that index there is no mark, and
 * every byte is 0.
 */
record Bytes(byte[] array, int end) {
  Bytes(byte[] array) {
    this(array, array.length);
  }

  /** The mark whose bytes some hexadecimal digits give. */
  static String mark(String hex) {
    return new String(HexFormat.of().parseHex(hex), StandardCharsets.ISO_8859_1);
  }

  Bytes upTo(int index) {
    return new Bytes(array, index);
  }

  int get(long at) {
    return at >= 0 && at < end ? array[(int) at] & 0xff : 0;
  }

  long bigEndian(long at, int width) {
    return number(at, width, ByteOrder.BIG_ENDIAN);
  }

  long littleEndian(long at, int width) {
    return number(at, width, ByteOrder.LITTLE_ENDIAN);
  }

  /** Unsigned, but for a width of 8. */
  long number(long at, int width, ByteOrder order) {
    long value = 0;
    for (int i = 0; i < width; i++) {
      value = value << 8 | get(at + (order == ByteOrder.BIG_ENDIAN ? i : width - 1 - i));
    }
    return value;
  }

  /** Whether a mark stands here. Each of its characters is one byte. */
  boolean has(long at, String mark) {
    if (at < 0 || at + mark.length() > end) {
      return false;
    }
    for (int i = 0; i < mark.length(); i++) {
      if (get(at + i) != mark.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  boolean hasAny(long at, String... marks) {
    for (String mark : marks) {
      if (has(at, mark)) {
        return true;
      }
    }
    return false;
  }

  /** Whether a mark stands anywhere from here on. */
  boolean holds(int from, String mark) {
    for (int at = from; at < end; at++) {
      if (has(at, mark)) {
        return true;
      }
    }
    return false;
  }

  /** Whether four printable characters stand here, as chunks and boxes are named. */
  boolean hasName(long at) {
    for (int i = 0; i < 4; i++) {
      if (get(at + i) < ' ' || get(at + i) > '~') {
        return false;
      }
    }
    return true;
  }

  int afterZeros(int from) {
    int at = from;
    while (at < end && array[at] == 0) {
      at++;
    }
    return at;
  }
}
