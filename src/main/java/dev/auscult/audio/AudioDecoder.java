package dev.auscult.audio;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;

/** The one way from bytes to a {@link Recording}, for serving and for training. */
public final class AudioDecoder {
  /** Less than this cannot hold one breath. */
  public static final int MIN_SECONDS = 2;

  public static final int MAX_SECONDS = 600;
  public static final int MAX_BYTES = 128 << 20;

  /** Lossy encoders pad a recording by a few frames, which must not push it over the limit. */
  private static final double PADDING_SECONDS = 0.5;

  private AudioDecoder() {}

  /**
   * Decodes any accepted form.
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
    refuseIfTooLarge(bytes.length);
    Recording recording;
    try {
      recording = decode(bytes, AudioForm.of(bytes));
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
    if (recording.samples().length == 0) {
      throw new UnusableAudioException("The file is empty: it has a header but no audio samples.");
    }
    return recording;
  }

  private static Recording decode(byte[] bytes, AudioForm form) throws IOException {
    InputStream in = new ByteArrayInputStream(bytes);
    Optional<WavHeader> plain = form == AudioForm.WAV ? WavHeader.read(in) : Optional.empty();
    if (plain.isEmpty()) {
      Recording decoded = Ffmpeg.decode(bytes, form);
      return new Recording(
          decoded.samples(),
          decoded.clippedFraction(),
          decoded.roundingNoise(),
          form == AudioForm.WAV && WavHeader.namesTelephoneCodec(new ByteArrayInputStream(bytes)));
    }
    WavHeader header = plain.get();
    refuseIfTooLong(header, in.available());
    return PcmReader.read(header, in);
  }

  /**
   * Tells the form without decoding, and refuses what a plain WAV file's header already shows to be
   * broken or too long.
   */
  public static AudioForm inspect(byte[] bytes) {
    AudioForm form = AudioForm.of(bytes);
    if (form == AudioForm.WAV) {
      ByteArrayInputStream in = new ByteArrayInputStream(bytes);
      try {
        WavHeader.read(in).ifPresent(header -> refuseIfTooLong(header, in.available()));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return form;
  }

  /** The bytes of a file, or a refusal before reading it when it is past the size limit. */
  public static byte[] bytesOf(Path file) throws IOException {
    refuseIfTooLarge(Files.size(file));
    try (InputStream in = Files.newInputStream(file)) {
      return in.readNBytes(MAX_BYTES + 1);
    }
  }

  private static void refuseIfTooLong(WavHeader header, int bytesLeft) {
    double present = (double) Math.min(header.dataBytes(), bytesLeft);
    refuseIfTooLong(present / header.frameBytes() / header.sampleRate());
  }

  static void refuseIfTooLong(double seconds) {
    if (seconds > MAX_SECONDS + PADDING_SECONDS) {
      throw new UnusableAudioException(
          "The recording is too long: the limit is " + MAX_SECONDS + " s. Send it in parts.");
    }
  }

  private static void refuseIfTooLarge(long bytes) {
    if (bytes > MAX_BYTES) {
      throw new UnusableAudioException(
          "The file is too large: the limit is " + (MAX_BYTES >> 20) + " MiB.");
    }
  }
}
