package dev.auscult.audio;

/**
 * Finds where another file starts inside a file. Each signature fixes seven bytes or more, so that
 * none turns up in sound by chance.
 */
final class Signatures {
  static final String ASF = Bytes.mark("3026b2758e66cf11");
  static final String EBML = Bytes.mark("1a45dfa3");

  private static final String CODEC_PRIVATE = Bytes.mark("63a2");
  private static final int EBML_HEADER_BYTES = 64;

  private Signatures() {}

  /** The first index from here on at which a file starts, or else the end. */
  static int next(Bytes bytes, int from) {
    byte[] array = bytes.array();
    // The first two bytes rule out nearly every index at little cost.
    int pair = 0;
    for (int at = from; at < bytes.end(); at++) {
      pair = (pair << 8 | (array[at] & 0xff)) & 0xffff;
      switch (pair) {
        case 'R' << 8 | 'I',
            'R' << 8 | 'F',
            'B' << 8 | 'W',
            'r' << 8 | 'i',
            'F' << 8 | 'O',
            'f' << 8 | 'L',
            'O' << 8 | 'g',
            'c' << 8 | 'a',
            '.' << 8 | 's',
            '#' << 8 | '!',
            0x1a45,
            0x3026 -> {
          if (startsFile(bytes, at - 1)) {
            return at - 1;
          }
        }
        case 'f' << 8 | 't' -> {
          if (at - 5 >= from && startsMp4(bytes, at - 5)) {
            return at - 5;
          }
        }
        default -> {}
      }
    }
    return bytes.end();
  }

  private static boolean startsFile(Bytes bytes, int at) {
    return (bytes.hasAny(at, "RIFF", "RIFX", "RF64", "BW64") && bytes.has(at + 8, "WAVE"))
        || (bytes.has(at, "FORM") && bytes.hasAny(at + 8, "AIFF", "AIFC"))
        || bytes.hasAny(at, "riff.\u0091\u00cf\u0011", "OggS\0\2\0\0", "caff\0\1\0\0", ASF)
        || bytes.hasAny(at, "#!AMR-WB\n", "#!AMR\n")
        || (bytes.has(at, ".snd\0\0") && bytes.has(at + 12, "\0\0\0"))
        || (bytes.has(at, EBML) && namesMatroska(bytes, at))
        || (bytes.has(at, "fLaC") && bytes.has(at + 5, "\0\0\"") && !isWrapped(bytes, at));
  }

  /** Cover art may be a HEIF picture, which starts the same way. */
  private static boolean startsMp4(Bytes bytes, int at) {
    return bytes.has(at, "\0\0\0")
        && bytes.has(at + 4, "ftyp")
        && !bytes.hasAny(at + 8, "hei", "avif", "mif1");
  }

  private static boolean namesMatroska(Bytes bytes, int at) {
    Bytes header = bytes.upTo(Math.min(bytes.end(), at + EBML_HEADER_BYTES));
    return header.holds(at, "webm") || header.holds(at, "matroska");
  }

  /** Whether a FLAC header is that of a track in Ogg, or the CodecPrivate of one in Matroska. */
  private static boolean isWrapped(Bytes bytes, int at) {
    return bytes.has(at - 9, "\u007fFLAC") || bytes.upTo(at).holds(at - 10, CODEC_PRIVATE);
  }
}
