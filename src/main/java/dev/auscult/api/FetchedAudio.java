package dev.auscult.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.parser.LenientErrorHandler;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.rest.server.exceptions.UnprocessableEntityException;
import dev.auscult.api.body.FhirBody;
import dev.auscult.store.Fhir;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import org.hl7.fhir.r4.model.Binary;

/** Unwraps what an address has answered with: the file itself, gzipped, or in a FHIR Binary. */
final class FetchedAudio {
  private FetchedAudio() {}

  /** How long an answer can be that holds a file of this size in base64, with line breaks. */
  static int wrappedBytes(int audioBytes) {
    return (int) Math.min(Limits.BODY_BYTES, audioBytes * 3L / 2 + (64 << 10));
  }

  /** The file; empty if it is longer than {@code audioBytes}. */
  static Optional<byte[]> unwrap(byte[] answer, int audioBytes) {
    byte[] bytes = answer;
    if (bytes.length > 2 && bytes[0] == 0x1f && bytes[1] == (byte) 0x8b) {
      try (InputStream plain = new GZIPInputStream(new ByteArrayInputStream(bytes))) {
        bytes = plain.readNBytes(wrappedBytes(audioBytes));
        if (plain.read() >= 0) {
          return Optional.empty();
        }
      } catch (IOException e) {
        throw new UnprocessableEntityException("The gzip at content.url is damaged", e);
      }
    }
    String start = new String(bytes, 0, Math.min(bytes.length, 256), UTF_8);
    boolean resource = start.matches("(?s)\\x{feff}?\\s*(\\{|(<\\?xml[^>]*>\\s*)?<Binary).*");
    return Optional.of(resource ? fromBinary(bytes) : bytes).filter(it -> it.length <= audioBytes);
  }

  private static byte[] fromBinary(byte[] bytes) {
    try {
      FhirBody body = FhirBody.resource(bytes, UTF_8);
      Binary binary =
          Objects.requireNonNull(body.encoding())
              .newParser(Fhir.context())
              .setParserErrorHandler(new LenientErrorHandler(false))
              .parseResource(Binary.class, new String(body.text(), UTF_8));
      return binary.getData() == null ? new byte[0] : body.audio(binary.getDataElement());
    } catch (InvalidRequestException e) {
      throw new UnprocessableEntityException(
          "content.url answered with neither audio nor a FHIR Binary", e);
    }
  }
}
