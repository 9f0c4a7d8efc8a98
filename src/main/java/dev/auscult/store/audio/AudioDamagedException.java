package dev.auscult.store.audio;

import ca.uhn.fhir.rest.server.exceptions.BaseServerResponseException;

/** The store answers, but not with the bytes that it was given. They are never passed on. */
public final class AudioDamagedException extends BaseServerResponseException {
  private static final long serialVersionUID = 1L;

  private AudioDamagedException(String message) {
    super(502, message);
  }

  static AudioDamagedException altered() {
    return new AudioDamagedException(
        "The stored audio has been altered: its SHA-256 does not match.");
  }

  static AudioDamagedException missing() {
    return new AudioDamagedException("The stored audio is missing from the bucket.");
  }
}
