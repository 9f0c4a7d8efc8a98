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

  /**
   * Two bytes rule out nearly every index. On sound, a table is several times faster than a switch.
   */
  private static final boolean[] OPENS_SIGNATURE =
      pairs("RI", "RF", "BW", "ri", "FO", "fL", "Og", "ca", ".s", "#!", "ft", EBML, ASF);

  private Signatures() {}

  private static boolean[] pairs(String... signatures) {
    boolean[] pairs = new boolean[1 << 16];
    for (String signature : signatures) {
      pairs[signature.charAt(0) << 8 | signature.charAt(1)] = true;
    }
    return pairs;
  }

  /** The first index from here on at which a file starts, or else the end. */
  static int next(Bytes bytes, int from) {
    byte[] array = bytes.array();
    int pair = 0;
    for (int at = from; at < bytes.end(); at++) {
      pair = (pair << 8 | (array[at] & 0xff)) & 0xffff;
      if (OPENS_SIGNATURE[pair]) {
        if (startsFile(bytes, at - 1)) {
          return at - 1;
        }
        if (at - 5 >= from && startsMp4(bytes, at - 5)) {
          return at - 5;
        }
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
