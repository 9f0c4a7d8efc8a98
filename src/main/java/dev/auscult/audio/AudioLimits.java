package dev.auscult.audio;

import static dev.auscult.audio.AudioDecoder.MAX_BYTES;
import static dev.auscult.audio.AudioDecoder.MAX_SECONDS;

/** Refuses what is past a limit that docs/audio.md states. */
final class AudioLimits {
  private static final int MAX_CHANNELS = 8;
  private static final int MIN_RATE = 2000;
  private static final int MAX_RATE = 384_000;

  /** Enough for ten minutes in pieces of 20 ms. */
  private static final int MAX_PARTS = 30_000;

  /** Each needs a resampler of its own. */
  private static final int MAX_FORMAT_CHANGES = 32;

  /**
   * A resampler's filter grows with the samples after which its two rates meet again: 441 from 44.1
   * kHz, but 44,101 from one hertz more. This allows one channel at any rate.
   */
  private static final int MAX_FILTER_PERIODS = 400_000;

  /** Lossy encoders pad a recording by a few frames, which must not push it over the limit. */
  private static final double PADDING_SECONDS = 0.5;

  private AudioLimits() {}

  static void checkFormat(long sampleRate, int channels) {
    checkChannels(channels);
    if (sampleRate < MIN_RATE || sampleRate > MAX_RATE) {
      throw new UnusableAudioException(
          "The sample rate is %s Hz; %s to %s Hz is accepted."
              .formatted(sampleRate, MIN_RATE, MAX_RATE));
    }
  }

  static void checkChannels(int channels) {
    if (channels < 1 || channels > MAX_CHANNELS) {
      throw new UnusableAudioException(
          "The audio has " + channels + " channels; 1 to " + MAX_CHANNELS + " are accepted.");
    }
  }

  static void checkDuration(double seconds) {
    if (seconds > MAX_SECONDS + PADDING_SECONDS) {
      throw new UnusableAudioException(
          "The recording is too long: the limit is " + MAX_SECONDS + " s. Send it in parts.");
    }
  }

  static void checkSize(long bytes) {
    if (bytes > MAX_BYTES) {
      throw new UnusableAudioException(
          "The file is too large: the limit is " + (MAX_BYTES >> 20) + " MiB.");
    }
  }

  static void checkParts(int parts) {
    if (parts > MAX_PARTS) {
      throw new UnusableAudioException(
          "The file is joined from too many others: the limit is " + MAX_PARTS + ".");
    }
  }

  static void checkFilters(long periods) {
    if (periods > MAX_FILTER_PERIODS) {
      throw new UnusableAudioException(
          "The sample rate is too unusual for so many channels or parts. Use a standard rate.");
    }
  }

  static void checkFormatChanges(int changes) {
    if (changes > MAX_FORMAT_CHANGES) {
      throw new UnusableAudioException(
          "The sample rate or the channels change too often: the limit is %s times."
              .formatted(MAX_FORMAT_CHANGES));
    }
  }
}
