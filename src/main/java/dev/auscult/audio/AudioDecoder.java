package dev.auscult.audio;

import dev.auscult.audio.libav.Decoder;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;

/** The one way from bytes to a {@link Recording}, for serving and for training. */
public final class AudioDecoder {
  /** Less than this cannot hold one breath. */
  public static final int MIN_SECONDS = 2;

  public static final int MAX_SECONDS = 600;
  public static final int MAX_BYTES = 128 << 20;

  private static final Duration TIME_LIMIT = Duration.ofSeconds(60);

  private AudioDecoder() {}

  /**
   * Decodes all the sound in a file of any accepted format. Digital silence keeps its place.
   *
   * @throws UnusableAudioException when the bytes are not audio, are damaged, or are past a limit
   * @throws UncheckedIOException when this machine failed, so that another try may succeed
   */
  public static Recording decode(byte[] bytes) {
    Recording recording = decodeExcerpt(bytes);
    if (recording.durationSeconds() < MIN_SECONDS) {
      throw new UnusableAudioException(
          String.format(
              Locale.ROOT,
              "The recording is too short: it lasts %.1f s, and at least %d s are needed."
                  + " Record three full breaths or more.",
              Math.floor(recording.durationSeconds() * 10) / 10,
              MIN_SECONDS));
    }
    return recording;
  }

  /** As {@link #decode}, but however short: datasets hold a few fragments. */
  public static Recording decodeExcerpt(byte[] bytes) {
    AudioLimits.checkSize(bytes.length);
    Recording recording;
    try (Decoder decoder = new Decoder(TIME_LIMIT)) {
      recording = new FileReading(bytes, Parts.of(bytes), decoder).read();
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
    if (recording.samples().length == 0) {
      throw noSamples();
    }
    return recording;
  }

  /**
   * Detects the format without decoding, and refuses a WAV file whose headers already show it to be
   * broken or too long.
   */
  public static AudioForm inspect(byte[] bytes) {
    AudioForm form = AudioForm.of(bytes);
    if (form == AudioForm.WAV) {
      Parts.of(bytes);
    }
    return form;
  }

  /** The bytes of a file, or a refusal before reading it when it is past the size limit. */
  public static byte[] bytesOf(Path file) throws IOException {
    AudioLimits.checkSize(Files.size(file));
    try (InputStream in = Files.newInputStream(file)) {
      return in.readNBytes(MAX_BYTES + 1);
    }
  }

  static UnusableAudioException noSamples() {
    return new UnusableAudioException("The file is empty: it has a header but no audio samples.");
  }
}
