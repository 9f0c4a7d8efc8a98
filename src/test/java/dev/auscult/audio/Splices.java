package dev.auscult.audio;

import java.io.ByteArrayOutputStream;
import java.nio.FloatBuffer;
import java.util.Arrays;

/** Cuts and joins files and samples. */
public final class Splices {
  private Splices() {}

  public static byte[] join(byte[]... files) {
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    Arrays.stream(files).forEach(joined::writeBytes);
    return joined.toByteArray();
  }

  public static float[] join(float[]... sounds) {
    FloatBuffer joined =
        FloatBuffer.allocate(Arrays.stream(sounds).mapToInt(it -> it.length).sum());
    Arrays.stream(sounds).forEach(joined::put);
    return joined.array();
  }

  /** A file with some of its bytes replaced by others, which need not be as many. */
  public static byte[] replace(byte[] file, int from, int to, byte[] others) {
    return join(Arrays.copyOf(file, from), others, Arrays.copyOfRange(file, to, file.length));
  }

  /** A sound with zeros put in at a sample. */
  public static float[] withZeros(float[] sound, int at, int count) {
    return join(
        Arrays.copyOf(sound, at), new float[count], Arrays.copyOfRange(sound, at, sound.length));
  }
}
