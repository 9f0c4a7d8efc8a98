package dev.auscult.api;

import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Says what to use in place of an interaction that is not offered. */
final class UnknownInteractions {
  /** How HAPI's own message begins, which says only that it knows no such thing. */
  static final String HAPI_CODE = "HAPI-0303";

  private static final Pattern COMPARTMENT =
      Pattern.compile("/([A-Z]\\w+)/([^/]+)/([A-Z]\\w+|\\*)(/_search)?");

  private UnknownInteractions() {}

  static InvalidRequestException explain(HttpServletRequest request) {
    return new InvalidRequestException(
        request.getServletPath().equals(InboxServlet.PATH)
            ? "The inbox takes PUT /inbox/Media/ID. Give the Subscription the payload application/fhir+json."
            : advice(Objects.requireNonNullElse(request.getPathInfo(), "/")));
  }

  private static String advice(String path) {
    Matcher compartment = COMPARTMENT.matcher(path);
    if (compartment.matches()) {
      String owner = compartment.group(1);
      return "There is no search by compartment. Use %s?%s=%s/%s."
          .formatted(
              compartment.group(3).replace("*", "DiagnosticReport"),
              owner.toLowerCase(Locale.ROOT),
              owner,
              compartment.group(2));
    }
    if (path.endsWith("/$validate")) {
      return "There is no $validate. Use POST or PUT, which check a resource and store nothing if"
          + " it is refused, or HL7's validator with the profiles at StructureDefinition.";
    }
    if (path.endsWith("/$everything")) {
      return "There is no $everything. Use DiagnosticReport?patient=Patient/ID&_include=*.";
    }
    if (path.endsWith("/_history")) {
      return "History is kept for each resource. Use Type/ID/_history, or search by _lastUpdated.";
    }
    return "This server has no such interaction. Use one of those that GET metadata lists.";
  }
}
