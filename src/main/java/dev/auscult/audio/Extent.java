package dev.auscult.audio;

/**
 * How far a container's own structure reaches.
 *
 * @param end the first index after it
 * @param cutShort whether the structure shows that more should follow
 */
record Extent(int end, boolean cutShort) {
  /** Writers that cannot know a length declare none, or one of a gigabyte or more. */
  static boolean isUnknown(long declaredBytes) {
    return declaredBytes <= 0 || declaredBytes >= 1 << 30;
  }

  /** That of a container which says that it ends at some index. */
  static Extent declared(Bytes bytes, long end) {
    return new Extent((int) Math.min(end, bytes.end()), end > bytes.end());
  }

  /** That of a container which runs on to the end. */
  static Extent open(Bytes bytes) {
    return new Extent(bytes.end(), false);
  }
}
