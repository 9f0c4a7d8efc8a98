package dev.auscult.api;

import dev.auscult.audio.AudioDecoder;

/** The fixed limits on requests, as docs/settings.md states them. */
final class Limits {
  /** The largest recording as base64 with line breaks, unless the heap is too small for it. */
  static final int BODY_BYTES = (int) Math.min(180 << 20, Runtime.getRuntime().maxMemory() / 6);

  static final int AUDIO_BYTES = Math.min(AudioDecoder.MAX_BYTES, BODY_BYTES);

  /** One stored resource, which a page of results may hold hundreds of. */
  static final int RESOURCE_BYTES = 256 << 10;

  static final int FORM_BYTES = 64 << 10;
  static final int BUNDLE_ENTRIES = 500;
  static final int INCLUDED_RESOURCES = 5000;

  private Limits() {}
}
