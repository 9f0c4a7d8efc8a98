package dev.auscult.audio.libav;

import java.io.IOException;

/** Takes the sound of one audio track as it is decoded. */
public interface Listener {
  /**
   * What a track holds.
   *
   * @param codec FFmpeg's name for it, such as {@code pcm_alaw}
   * @param tracks how many audio tracks the file has
   * @param silenceFrames whether the encoder replaced quiet stretches by comfort noise
   */
  record Format(String codec, int sampleRate, int channels, int tracks, boolean silenceFrames) {}

  /** Comes once, before all else. */
  void format(Format format) throws IOException;

  /** Whole frames of interleaved 32-bit floats, in the machine's byte order. */
  void samples(byte[] floats, int length) throws IOException;

  /** The timestamps skip this many frames. */
  void gap(long frames) throws IOException;
}
