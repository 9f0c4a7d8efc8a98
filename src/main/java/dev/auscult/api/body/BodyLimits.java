package dev.auscult.api.body;

import ca.uhn.fhir.rest.server.exceptions.BaseServerResponseException;
import ca.uhn.fhir.rest.server.exceptions.PayloadTooLargeException;
import ca.uhn.fhir.rest.server.exceptions.UnprocessableEntityException;

/** The fixed limits on the structure of a body, as docs/settings.md states them. */
public final class BodyLimits {
  /** A body without its audio. Parsed, it takes many times this. */
  public static final int STRUCTURE_BYTES = 4 << 20;

  public static final int NESTING = 64;

  private BodyLimits() {}

  static BaseServerResponseException tooLarge() {
    return new PayloadTooLargeException(
        "The body, apart from its audio, is larger than the limit of %s MiB"
            .formatted(STRUCTURE_BYTES >> 20));
  }

  static BaseServerResponseException tooDeep() {
    return new UnprocessableEntityException(
        "The body is nested more deeply than the limit of " + NESTING + " levels");
  }
}
