package dev.auscult.audio.libav;

/**
 * What counts as lost sound, which depends on what a container can promise.
 *
 * @param gapSeconds the least jump in the timestamps that is not a recorder's jitter
 * @param gapIsDamage whether its writers never leave a gap
 * @param shortfallSeconds how much less than the declared length may be decoded
 * @param looseEnds whether it is a bare run of frames, whose first may lean on frames that were cut
 *     away and whose last may be followed by tags. Whoever sends it has checked its framing.
 */
record Strictness(
    double gapSeconds, boolean gapIsDamage, double shortfallSeconds, boolean looseEnds) {
  private static final double NEVER = Double.POSITIVE_INFINITY;

  static Strictness of(String demuxer) {
    return switch (demuxer) {
      case "flac" -> new Strictness(1e-6, true, 1e-6, false);
      case "asf" -> new Strictness(0.1, true, NEVER, false);
      case "mov" -> new Strictness(0.25, false, 0.3, false);
      case "matroska", "ogg" -> new Strictness(0.25, false, NEVER, false);
      case "mp3", "aac" -> new Strictness(NEVER, false, NEVER, true);
      default -> new Strictness(NEVER, false, NEVER, false);
    };
  }
}
