package dev.auscult.audio;

import java.util.OptionalInt;

/**
 * Walks the frames of an MP3 or raw AAC (ADTS) file. Each header gives its frame's length, so the
 * next header must stand right after it.
 */
final class MpegFrames {
  /** So many frames in a row are no accident. */
  private static final int CONVINCING_RUN = 5;

  private static final int LONGEST_FRAME_BYTES = 8192;
  private static final int[] RATES = {44_100, 48_000, 32_000};
  private static final int[] LAYER_2_KBPS = {
    0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 0
  };
  private static final int[] LAYER_3_KBPS = {
    0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0
  };
  private static final int[] LOW_RATE_KBPS = {
    0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0
  };

  private MpegFrames() {}

  /** Layer I is left out: its sync word is also the byte-order mark of UTF-16 text. */
  static boolean hasSyncWord(Bytes bytes, int at) {
    return bytes.get(at) == 0xff && bytes.get(at + 1) >= 0xe0 && layerBits(bytes, at) != 3;
  }

  static AudioForm form(Bytes bytes, int at) {
    return layerBits(bytes, at) == 0 ? AudioForm.AAC : AudioForm.MP3;
  }

  /** The first whole frame of a stream that starts here, perhaps in the middle of one. */
  static OptionalInt first(Bytes bytes, int from) {
    int start = bytes.afterZeros(from);
    return find(bytes, start, Math.min(bytes.end(), start + LONGEST_FRAME_BYTES));
  }

  /** Whether a stream starts here, after any tags. */
  static boolean follow(Bytes bytes, int from) {
    return first(bytes, Tags.after(bytes, bytes.afterZeros(from))).isPresent();
  }

  /** The first index in a range at which a run of frames starts. */
  static OptionalInt find(Bytes bytes, int from, int to) {
    for (int at = from; at < to; at++) {
      if (bytes.array()[at] == -1 && startsRun(bytes, at)) {
        return OptionalInt.of(at);
      }
    }
    return OptionalInt.empty();
  }

  /** Ends at a tag, or where another stream starts. */
  static Extent extent(Bytes bytes, int first) {
    AudioForm form = form(bytes, first);
    long frames = 0;
    int at = first;
    while (isAlike(bytes, first, at)) {
      if (at > first && infoHeader(bytes, at) > 0) {
        break;
      }
      int next = at + length(bytes, at);
      if (next > bytes.end()) {
        return new Extent(bytes.end(), true);
      }
      frames++;
      // Streamed AAC carries its timestamps in tags between the frames.
      int afterTag = form == AudioForm.AAC ? Tags.afterId3(bytes, next) : next;
      at = length(bytes, afterTag) > 0 ? afterTag : next;
    }
    int padded = bytes.afterZeros(at);
    boolean anotherFile =
        Tags.after(bytes, padded) > padded || infoHeader(bytes, padded) > 0 || startsRun(bytes, at);
    if (!anotherFile && holdsFrames(bytes, at, first)) {
      throw form.damaged();
    }
    int info = infoHeader(bytes, first);
    boolean counted = info > 0 && (bytes.get(info + 7) & 1) != 0;
    boolean halfAHeader = bytes.get(at) == 0xff && bytes.end() - at < 7;
    return new Extent(at, halfAHeader || (counted && frames < bytes.bigEndian(info + 8, 4)));
  }

  /** Whether there is a run of frames from here on, or a last frame like the first. */
  private static boolean holdsFrames(Bytes bytes, int from, int first) {
    int end = Tags.beforeLast(bytes, from);
    for (int at = Math.max(from, end - LONGEST_FRAME_BYTES); at < end; at++) {
      if (isAlike(bytes, first, at) && at + length(bytes, at) == end) {
        return true;
      }
    }
    return find(bytes, from, bytes.end()).isPresent();
  }

  private static boolean startsRun(Bytes bytes, int from) {
    int at = from;
    for (int frames = 0; frames < CONVINCING_RUN; frames++) {
      if (!isAlike(bytes, from, at)) {
        return false;
      }
      at = Tags.afterId3(bytes, at + length(bytes, at));
    }
    return true;
  }

  /** Whether a frame stands at {@code at}, with the version, layer and rate of another. */
  private static boolean isAlike(Bytes bytes, int other, int at) {
    int same = layerBits(bytes, other) == 0 ? 0xfffe3c : 0xfffe0c;
    return length(bytes, at) > 0
        && ((bytes.bigEndian(other, 3) ^ bytes.bigEndian(at, 3)) & same) == 0;
  }

  /** The length of the frame that starts here, or 0 if none does. */
  static int length(Bytes bytes, int at) {
    if (!hasSyncWord(bytes, at)) {
      return 0;
    }
    int version = bytes.get(at + 1) >> 3 & 3;
    int third = bytes.get(at + 2);
    if (layerBits(bytes, at) == 0) {
      int length = (int) (bytes.bigEndian(at + 3, 3) >> 5 & 0x1fff);
      return version >= 2 && (third >> 2 & 15) < 13 && length > 7 ? length : 0;
    }
    boolean layer3 = layerBits(bytes, at) == 1;
    int[] table = version < 3 ? LOW_RATE_KBPS : layer3 ? LAYER_3_KBPS : LAYER_2_KBPS;
    int kbps = table[third >> 4];
    if (version == 1 || kbps == 0 || (third >> 2 & 3) == 3) {
      return 0;
    }
    int rate = RATES[third >> 2 & 3] / (version == 0 ? 4 : 4 - version);
    return (layer3 && version < 3 ? 72_000 : 144_000) * kbps / rate + (third >> 1 & 1);
  }

  /** Where the Xing or Info header lies in the frame with which an encoder starts a file, or 0. */
  private static int infoHeader(Bytes bytes, int at) {
    boolean mono = bytes.get(at + 3) >> 6 == 3;
    boolean fullRate = (bytes.get(at + 1) >> 3 & 3) == 3;
    int header = at + 4 + (fullRate ? (mono ? 17 : 32) : (mono ? 9 : 17));
    return hasSyncWord(bytes, at) && bytes.hasAny(header, "Xing", "Info") ? header : 0;
  }

  private static int layerBits(Bytes bytes, int at) {
    return bytes.get(at + 1) >> 1 & 3;
  }
}
