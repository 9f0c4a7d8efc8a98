package dev.auscult.evidence.export;

import dev.auscult.audio.Recording;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import javax.sound.sampled.AudioFileFormat;
import javax.sound.sampled.AudioFormat;
import javax.sound.sampled.AudioInputStream;
import javax.sound.sampled.AudioSystem;

/**
 * Writes the samples that the models hear, and nothing else. No byte of the original file is
 * copied, so no tag, comment, picture or second track can be.
 */
final class BareAudio {
  /** Floats, because rounding a quiet recording to 16 bits would add noise that models hear. */
  private static final AudioFormat FORMAT =
      new AudioFormat(
          AudioFormat.Encoding.PCM_FLOAT,
          Recording.SAMPLE_RATE,
          Float.SIZE,
          1,
          Float.BYTES,
          Recording.SAMPLE_RATE,
          false);

  private BareAudio() {}

  static void write(Recording recording, Path wav) throws IOException {
    float[] samples = recording.samples();
    ByteBuffer bytes =
        ByteBuffer.allocate(Float.BYTES * samples.length).order(ByteOrder.LITTLE_ENDIAN);
    bytes.asFloatBuffer().put(samples);
    try (AudioInputStream sound =
        new AudioInputStream(new ByteArrayInputStream(bytes.array()), FORMAT, samples.length)) {
      AudioSystem.write(sound, AudioFileFormat.Type.WAVE, wav.toFile());
    }
  }
}
