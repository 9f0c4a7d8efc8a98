package dev.auscult.audio;

/**
 * A Jazzer target for all that reads a file in the server's own process: the WAV header and
 * samples, and the structure of the other containers. Any file is read or refused.
 */
public final class HeaderFuzzer {
  private HeaderFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) {
    try {
      Parts parts = Parts.of(bytes);
      int end = 0;
      for (Part part : parts.list()) {
        if (part.from() < end || part.to() < part.from() || part.to() > bytes.length) {
          throw new AssertionError("A part is out of place: " + part);
        }
        end = part.to();
      }
      if (parts.list().stream().allMatch(part -> part.pcm() != null)
          && !Double.isFinite(AudioDecoder.decodeExcerpt(bytes).level())) {
        throw new AssertionError("The samples are not finite");
      }
    } catch (UnusableAudioException refusal) {
      if (!String.valueOf(refusal.getMessage()).endsWith(".")) {
        throw new AssertionError("A refusal has no sentence", refusal);
      }
    }
  }
}
