package dev.auscult.audio;

import org.jspecify.annotations.Nullable;

/**
 * One of the files from which a file was joined; usually the only one.
 *
 * @param to the first index after it
 * @param pcm the header of a plain WAV file. Then the part is its samples alone.
 */
record Part(AudioForm form, int from, int to, @Nullable WavHeader pcm) {
  /** The length of a plain WAV file. That of any other is not known before decoding, and is 0. */
  double knownSeconds() {
    return pcm == null ? 0 : (to - from) / (double) pcm.frameBytes() / pcm.sampleRate();
  }
}
