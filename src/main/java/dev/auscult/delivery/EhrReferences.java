package dev.auscult.delivery;

import dev.auscult.report.Codes;
import dev.auscult.store.ClientChosenIds;
import dev.auscult.store.Database;
import dev.auscult.store.Identifiers;
import dev.auscult.store.References;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Property;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/** Turns the references that a client wrote into those that mean the same in the EHR. */
final class EhrReferences {
  private final EhrClient ehr;
  private final Database database;
  private final boolean pushed;
  private final Map<String, Reference> translated = new HashMap<>();
  private final Set<String> ordersStoredHere = new HashSet<>();

  /**
   * Serves one report's resources.
   *
   * @param pushed whether it came through the inbox, so that its references are the EHR's already
   */
  EhrReferences(EhrClient ehr, Database database, boolean pushed) {
    this.ehr = ehr;
    this.database = database;
    this.pushed = pushed;
  }

  private record StoredHere(Resource resource, boolean underChosenId) {}

  /** Whether a subject says who is meant, and not just in words. */
  static boolean namesSomeone(Reference subject) {
    return subject.getReference() != null || subject.getIdentifier().getValue() != null;
  }

  @SuppressWarnings("ReferenceEquality") // That very element, and not another that is like it.
  static boolean isSubject(Resource owner, Reference reference) {
    Property subject = owner.getNamedProperty("subject");
    return subject != null && subject.hasValues() && subject.getValues().get(0) == reference;
  }

  /** Makes a reference point to another's target. */
  static void redirect(Reference reference, Reference target) {
    reference.setReference(target.getReference());
    if (target.getReference() == null) {
      reference.setType(target.getType());
      if (target.hasIdentifier()) {
        reference.setIdentifier(target.getIdentifier().copy());
      } else if (!reference.hasDisplay()) {
        reference.setDisplay(target.getDisplay());
      }
    }
  }

  /** Keeps what a reference says, in a form that no server tries to resolve. */
  static void detach(Reference reference, String base) {
    String literal = reference.getReference();
    if (literal != null && !literal.startsWith("#")) {
      reference.setReference(null);
      if (!reference.hasIdentifier()) {
        String address = literal.contains(":") ? literal : base + "/" + literal;
        reference.getIdentifier().setSystem(Codes.URI).setValue(address);
      }
    }
  }

  void translate(Reference reference) throws IOException {
    String literal = reference.getReference();
    if (literal == null || literal.startsWith("#")) {
      return;
    }
    if (!translated.containsKey(literal)) {
      translated.put(literal, inEhr(literal));
    }
    redirect(reference, Objects.requireNonNull(translated.get(literal)));
  }

  /**
   * Translates every reference in some resources.
   *
   * @param known what some of this server's resources are in the EHR, by {@code Type/id}
   */
  void translateAll(List<Resource> resources, Map<String, Reference> known) throws IOException {
    for (Resource resource : resources) {
      for (Reference reference : References.in(resource)) {
        // The EHR numbers its own versions, so ours would name the wrong one, or none.
        Reference target =
            known.get(References.withoutVersion(String.valueOf(reference.getReference())));
        if (target != null) {
          redirect(reference, target);
        } else {
          translate(reference);
          if (isSubject(resource, reference)) {
            lookUpPatient(reference);
          }
        }
      }
    }
  }

  /** Whether a translated reference names an order of this server's, which the EHR may lack. */
  boolean isOrderStoredHere(Reference reference) {
    return ordersStoredHere.contains(reference.getReference());
  }

  /** Translates a report's subject, and throws unless the EHR can tell whom it means. */
  void requirePatient(Reference subject) throws IOException {
    if (!namesSomeone(subject)) {
      throw DeliveryException.unsendable(
          "The recording names no patient. Correct the Media's subject for a new report.");
    }
    translate(subject);
    if (!namesSomeone(subject)) {
      throw DeliveryException.unsendable(
          "The patient is stored only here, and has no identifier by which the EHR could know them.");
    }
  }

  /** A patient who is named only by an identifier is looked up, so that their chart shows it. */
  void lookUpPatient(Reference subject) throws IOException {
    Identifier identifier = subject.getIdentifier();
    if (subject.getReference() != null
        || !Identifiers.isWhole(identifier)
        || (subject.getType() != null && !"Patient".equals(subject.getType()))) {
      return;
    }
    String key = Identifiers.anyOf(List.of(identifier));
    if (!translated.containsKey(key)) {
      List<Resource> found = ehr.find("Patient", List.of(identifier)).orElse(List.of());
      translated.put(key, new Reference(found.size() == 1 ? References.to(found.get(0)) : null));
    }
    subject.setReference(Objects.requireNonNull(translated.get(key)).getReference());
  }

  private Reference inEhr(String literal) throws IOException {
    String target = References.withoutVersion(literal);
    if (target.startsWith(ehr.base() + "/")) {
      return new Reference(target.substring(ehr.base().length() + 1));
    }
    if (target.startsWith("ServiceRequest/") && storedHere(target).isPresent()) {
      ordersStoredHere.add(target);
    }
    Optional<StoredHere> here = pushed ? Optional.empty() : storedHere(target);
    if (here.isEmpty()) {
      return new Reference(target);
    }
    String type = here.get().resource().fhirType();
    List<Identifier> identifiers = Identifiers.of(here.get().resource());
    Optional<List<Resource>> found =
        identifiers.isEmpty() ? Optional.empty() : ehr.find(type, identifiers);
    List<String> matches = found.orElse(List.of()).stream().map(References::to).toList();
    if (matches.size() == 1) {
      return new Reference(matches.get(0));
    }
    // A client that chooses an id is taken to use the EHR's, unless the EHR says otherwise.
    if (here.get().underChosenId() && (found.isEmpty() || matches.contains(target))) {
      return new Reference(target);
    }
    Reference logical = new Reference().setType(type).setDisplay(target + " in Auscult");
    return identifiers.isEmpty() ? logical : logical.setIdentifier(identifiers.get(0));
  }

  private Optional<StoredHere> storedHere(String reference) {
    return database.call(
        transaction ->
            transaction
                .resolve(reference)
                .map(it -> new StoredHere(it.parse(), ClientChosenIds.contains(transaction, it))));
  }
}
