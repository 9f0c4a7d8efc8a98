package dev.auscult.api;

import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import dev.auscult.erasure.PatientKey;
import dev.auscult.store.Identifiers;
import dev.auscult.store.References;
import dev.auscult.store.SearchUrl;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/**
 * The parameters of an operation on a patient, from its URL and its body. A misspelt one is
 * refused.
 */
final class ErasureRequest {
  private static final int MAX_KEYS = 20;
  private static final int MAX_CHARACTERS = 500;

  private final String operation;
  private final String base;
  private final List<PatientKey> patient = new ArrayList<>();
  private final Map<String, String> values = new HashMap<>();

  /** Takes the names that the operation allows beside {@code identifier} and {@code reference}. */
  ErasureRequest(@Nullable IdType id, RequestDetails request, String... names) {
    operation = String.valueOf(request.getOperation());
    base = request.getFhirServerBase();
    List<String> known =
        Stream.concat(Stream.of("identifier", "reference"), Stream.of(names)).toList();
    request
        .getParameters()
        .forEach(
            (name, given) -> {
              if (!SearchUrl.FORMATTING.contains(name)) {
                Stream.of(given).forEach(value -> add(known, name, new StringType(value)));
              }
            });
    if (request.getResource() instanceof Parameters body) {
      body.getParameter().forEach(it -> add(known, String.valueOf(it.getName()), it.getValue()));
    } else if (request.getResource() != null) {
      throw new InvalidRequestException(operation + " takes a Parameters resource");
    }
    if (id != null && id.hasIdPart()) {
      if (!patient.isEmpty() || id.hasVersionIdPart()) {
        throw new InvalidRequestException(
            "Name the patient either as Patient/ID/%1$s, without a version, or in the parameters of Patient/%1$s"
                .formatted(operation));
      }
      addReference("Patient/" + id.getIdPart());
    }
    if (patient.isEmpty() || patient.size() > MAX_KEYS) {
      throw new InvalidRequestException(
          "Patient/%s needs the patient's 'identifier' or 'reference', and takes at most %d"
              .formatted(operation, MAX_KEYS));
    }
  }

  /** What the patient is known by; at least one key. */
  List<PatientKey> patient() {
    return patient.stream().distinct().toList();
  }

  Optional<String> text(String name) {
    return Optional.ofNullable(values.get(name));
  }

  String reason() {
    return text("reason")
        .orElseThrow(
            () ->
                new InvalidRequestException(
                    operation + " needs a 'reason', which the audit trail keeps"));
  }

  /** Anything but the two words is refused: a preview that is misread would erase. */
  boolean flag(String name) {
    String value = text(name).orElse("false");
    if (!value.matches("true|false")) {
      throw new InvalidRequestException("'" + name + "' must be true or false");
    }
    return value.equals("true");
  }

  private void add(List<String> known, String name, @Nullable Type value) {
    if (!known.contains(name)) {
      throw new InvalidRequestException(
          "%s cannot use '%s'. It takes %s.".formatted(operation, name, String.join(", ", known)));
    }
    if (name.equals("identifier")) {
      addIdentifier(
          value instanceof Identifier identifier ? identifier : token(checked(name, value)));
    } else if (name.equals("reference") && value instanceof Reference reference) {
      if (reference.hasIdentifier()) {
        addIdentifier(reference.getIdentifier());
      }
      if (reference.hasReference() || !reference.hasIdentifier()) {
        addReference(checked(name, reference.getReferenceElement_()));
      }
    } else if (name.equals("reference")) {
      addReference(checked(name, value));
    } else if (values.put(name, checked(name, value)) != null) {
      throw new InvalidRequestException("'" + name + "' may be given once");
    }
  }

  private void addIdentifier(Identifier identifier) {
    Identifier tidy =
        new Identifier().setValue(checked("identifier", identifier.getValueElement()));
    patient.add(
        PatientKey.identifier(
            tidy.setSystem(
                identifier.hasSystem()
                    ? checked("identifier", identifier.getSystemElement())
                    : null)));
  }

  private void addReference(String given) {
    String relative = given.startsWith(base + "/") ? given.substring(base.length() + 1) : given;
    String reference =
        References.patient(new Reference(relative))
            .filter(
                it ->
                    it.matches("(https?://\\S+/)?Patient/[^\\s,?#]+")
                        && it.length() <= MAX_CHARACTERS)
            .orElseThrow(
                () ->
                    new InvalidRequestException(
                        "'reference' must be Patient/ID, or a Patient's absolute address"));
    patient.add(PatientKey.reference(reference));
  }

  /** In a search, a value alone would match it in any system, which may be someone else's. */
  private static Identifier token(String text) {
    List<Identifier> identifiers = Identifiers.parse(text);
    if (identifiers.size() != 1 || (!identifiers.get(0).hasSystem() && !text.startsWith("|"))) {
      throw new InvalidRequestException(
          "'identifier' must be one SYSTEM|VALUE, or |VALUE if it has no system");
    }
    return identifiers.get(0);
  }

  private static String checked(String name, @Nullable Type value) {
    String text = value == null ? "" : Strings.nullToEmpty(value.primitiveValue()).strip();
    if (name.equals("reason")) {
      text = text.replaceAll("\\s+", " ");
    }
    if (text.isEmpty()
        || text.length() > MAX_CHARACTERS
        || CharMatcher.javaIsoControl().matchesAnyOf(text)) {
      throw new InvalidRequestException(
          "'%s' must have a value, as text of at most %d characters"
              .formatted(name, MAX_CHARACTERS));
    }
    return text;
  }
}
