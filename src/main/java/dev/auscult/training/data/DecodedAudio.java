package dev.auscult.training.data;

import dev.auscult.audio.AudioDecoder;
import dev.auscult.audio.AudioForm;
import dev.auscult.audio.Reading;
import dev.auscult.audio.Recording;
import dev.auscult.audio.UnusableAudioException;
import dev.auscult.digest.Sha256;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Keeps recordings in memory, and on disk where decoding them again takes the child process. */
final class DecodedAudio {
  private final Path folder;
  private final Map<Path, Recording> decoded = new ConcurrentHashMap<>();

  DecodedAudio(Path folder) {
    this.folder = folder;
  }

  Recording of(Path file) {
    return decoded.computeIfAbsent(file, this::read);
  }

  private Recording read(Path file) {
    try {
      byte[] bytes = AudioDecoder.bytesOf(file);
      if (AudioForm.of(bytes) == AudioForm.WAV) {
        return AudioDecoder.decodeExcerpt(bytes);
      }
      Path cached = folder.resolve(Sha256.hex(bytes) + "-" + Reading.READER_VERSION);
      if (!Files.exists(cached)) {
        Recording recording = AudioDecoder.decodeExcerpt(bytes);
        if (recording.roundingNoise() > 0
            || recording.telephoneCodec()
            || !recording.reading().equals(Reading.PLAIN)) {
          // Rare, and the stored form has no place for it.
          return recording;
        }
        store(recording, cached);
      }
      ByteBuffer stored = ByteBuffer.wrap(Files.readAllBytes(cached));
      double clippedFraction = stored.getDouble();
      float[] samples = new float[stored.remaining() / Float.BYTES];
      stored.asFloatBuffer().get(samples);
      return new Recording(samples, clippedFraction);
    } catch (IOException | UnusableAudioException e) {
      throw new DataException(file + ": " + e.getMessage(), e);
    }
  }

  private void store(Recording recording, Path cached) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(Double.BYTES + Float.BYTES * recording.samples().length);
    bytes.putDouble(recording.clippedFraction()).asFloatBuffer().put(recording.samples());
    Path partial = Files.createTempFile(Files.createDirectories(folder), "partial", "");
    Files.write(partial, bytes.array());
    Files.move(partial, cached, StandardCopyOption.ATOMIC_MOVE);
  }
}
