package dev.auscult.api.body;

import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.parser.IParser;
import ca.uhn.fhir.parser.LenientErrorHandler;
import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.server.exceptions.BaseServerResponseException;
import dev.auscult.store.Fhir;
import java.util.Optional;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.Base64BinaryType;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Media;

/**
 * A Jazzer target. Any body is read or refused with a 4xx, and where HAPI alone accepts it too,
 * both give the same resource with the same audio.
 */
public final class BodyFuzzer {
  private BodyFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) {
    try {
      compare(bytes);
    } catch (BaseServerResponseException refusal) {
      if (refusal.getStatusCode() / 100 != 4) {
        throw refusal;
      }
    }
  }

  private static void compare(byte[] bytes) {
    FhirBody body = FhirBody.resource(bytes.clone(), UTF_8);
    EncodingEnum encoding = body.encoding();
    if (encoding == null) {
      return;
    }
    String whole = new String(bytes, FhirBody.charset(bytes, UTF_8)).replaceFirst("^\ufeff", "");
    Optional<IBaseResource> scanned = parse(encoding, new String(body.text(), UTF_8));
    scanned.ifPresent(resource -> redeem(resource, body));
    Optional<String> ours = scanned.flatMap(BodyFuzzer::json);
    Optional<String> hapis = parse(encoding, whole).flatMap(BodyFuzzer::json);
    if (ours.isPresent() && hapis.isPresent() && !ours.equals(hapis)) {
      throw new AssertionError("The scanners give " + ours.get() + " and HAPI " + hapis.get());
    }
  }

  /** Puts the audio back wherever the server looks for it. */
  private static void redeem(IBaseResource resource, FhirBody body) {
    if (resource instanceof Bundle bundle) {
      bundle.getEntry().forEach(entry -> redeem(entry.getResource(), body));
    } else if (resource instanceof Media media) {
      redeem(media.getContent().getDataElement(), body);
    } else if (resource instanceof Binary binary) {
      redeem(binary.getDataElement(), body);
    }
  }

  private static void redeem(Base64BinaryType data, FhirBody body) {
    if (data.getValue() != null) {
      data.setValue(body.audio(data));
    }
  }

  private static Optional<IBaseResource> parse(EncodingEnum encoding, String text) {
    try {
      return Optional.of(quiet(encoding).parseResource(text));
    } catch (RuntimeException refused) {
      return Optional.empty();
    }
  }

  private static Optional<String> json(IBaseResource resource) {
    try {
      String json = quiet(EncodingEnum.JSON).encodeResourceToString(resource);
      // HAPI gives a contained resource that has no id a random one.
      return Optional.of(json.replaceAll("[-0-9a-f]{36}", "random"));
    } catch (RuntimeException refused) {
      return Optional.empty();
    }
  }

  private static IParser quiet(EncodingEnum encoding) {
    return encoding.newParser(Fhir.context()).setParserErrorHandler(new LenientErrorHandler(false));
  }
}
