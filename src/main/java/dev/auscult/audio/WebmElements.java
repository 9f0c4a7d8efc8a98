package dev.auscult.audio;

import java.util.Set;

/** Walks the elements of a WebM or Matroska file (RFC 9559), down to its blocks. */
final class WebmElements {
  private static final long SEGMENT = 0x18538067;
  private static final long CLUSTER = 0x1f43b675;
  private static final String CLUSTER_MARK = Bytes.mark("1f43b675");

  /** The header, and all that a Segment or a Cluster may hold. */
  private static final Set<Long> KNOWN =
      Set.of(
          0x1a45dfa3L,
          SEGMENT,
          0x114d9b74L,
          0x1549a966L,
          0x1654ae6bL,
          0x1c53bb6bL,
          0x1254c367L,
          0x1941a469L,
          0x1043a770L,
          CLUSTER,
          0xecL,
          0xbfL,
          0xe7L,
          0x5854L,
          0xa7L,
          0xabL,
          0xa3L,
          0xa0L);

  private WebmElements() {}

  static Extent extent(Bytes bytes, int from) {
    // Browsers leave the length of the Segment, and often of each Cluster, unknown.
    long promisedEnd = 0;
    long segmentEnd = Long.MAX_VALUE;
    int at = from;
    while (at < Math.min(bytes.end(), segmentEnd)) {
      int idBytes = width(bytes.get(at));
      int sizeBytes = width(bytes.get(at + idBytes));
      long id = bytes.bigEndian(at, idBytes);
      if (idBytes <= 4 && at + idBytes + (sizeBytes > 8 ? 1 : sizeBytes) > bytes.end()) {
        return new Extent(at, true);
      }
      if (!KNOWN.contains(id) || sizeBytes > 8) {
        if (!Tags.fillTheRest(bytes, at) && !MpegFrames.follow(bytes, at)) {
          throw AudioForm.WEBM.damaged();
        }
        break;
      }
      int body = at + idBytes + sizeBytes;
      long unknown = (1L << (7 * sizeBytes)) - 1;
      long size = bytes.bigEndian(at + idBytes, sizeBytes) & unknown;
      if (id == SEGMENT || id == CLUSTER) {
        if (size != unknown && size > 0) {
          promisedEnd = Math.max(promisedEnd, body + size);
          segmentEnd = id == SEGMENT ? body + size : segmentEnd;
        }
        at = body;
      } else if (body + size <= bytes.end()) {
        at = (int) (body + size);
      } else if (bytes.holds(body, CLUSTER_MARK)) {
        throw AudioForm.WEBM.damaged();
      } else {
        return new Extent(at, true);
      }
    }
    return new Extent(at, at < promisedEnd);
  }

  /** The length of a variable-size integer, from its first byte; 9 if that is no such byte. */
  private static int width(int first) {
    return Integer.numberOfLeadingZeros(first) - 23;
  }
}
