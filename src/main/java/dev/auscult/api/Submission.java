package dev.auscult.api;

import ca.uhn.fhir.rest.api.server.RequestDetails;
import dev.auscult.security.Caller;
import java.util.function.Function;
import org.hl7.fhir.r4.model.Base64BinaryType;

/**
 * What the writes of one request have in common.
 *
 * @param base this server's FHIR base as the caller knows it; empty if that is unknown
 * @param inlineAudio gives the bytes that an element's data stands for
 * @param pushed whether it came to the inbox, and so may name a Binary of the EHR
 */
record Submission(
    Caller caller,
    String base,
    Function<Base64BinaryType, byte[]> inlineAudio,
    RequestMemory.Share memory,
    boolean pushed) {
  static Submission of(RequestDetails details) {
    AdmittedRequest request = Requests.admitted(details);
    return new Submission(
        request.caller(),
        details.getFhirServerBase(),
        request.body()::audio,
        request.memory(),
        request.getServletPath().equals(InboxServlet.PATH));
  }

  Submission withAudio(Function<Base64BinaryType, byte[]> audio) {
    return new Submission(caller, base, audio, memory, pushed);
  }

  /** A reference to this server, made relative. */
  String relative(String url) {
    return !base.isEmpty() && url.startsWith(base + "/") ? url.substring(base.length() + 1) : url;
  }
}
