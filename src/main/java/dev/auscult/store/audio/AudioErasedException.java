package dev.auscult.store.audio;

import java.util.NoSuchElementException;

/** No audio is stored under a checksum. If a stored version names it, it has been erased. */
public final class AudioErasedException extends NoSuchElementException {
  private static final long serialVersionUID = 1L;

  AudioErasedException() {
    super("The audio has been erased");
  }
}
