package dev.auscult.hl7;

import dev.auscult.api.Writes;
import dev.auscult.report.Codes;
import dev.auscult.report.PatientNames;
import dev.auscult.security.Caller;
import dev.auscult.store.Identifiers;
import dev.auscult.store.PatientMerges;
import dev.auscult.store.References;
import dev.auscult.store.Search;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Enumerations.AdministrativeGender;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;

/** The stored Patients that messages name: found by their number, made if need be, and merged. */
final class PatientRegistry {
  /** Marks a Patient or an order that HL7 made, which a later message may therefore change. */
  static final String SOURCE = Codes.BASE + "/hl7v2";

  private final Transaction transaction;
  private final Writes writes;
  private final Caller caller;
  private final IdentifierMapping numbers;
  private final String facility;

  PatientRegistry(
      Transaction transaction,
      Writes writes,
      Caller caller,
      IdentifierMapping numbers,
      String facility) {
    this.transaction = transaction;
    this.writes = writes;
    this.caller = caller;
    this.numbers = numbers;
    this.facility = facility;
  }

  /** The patient of a PID, with the number and name that it gives. */
  Reference subject(Hl7Segment pid) {
    List<Identifier> identifiers = required(pid, 3);
    Patient described = describe(pid);
    Patient patient = findOrCreate(identifiers, described);
    if (SOURCE.equals(patient.getMeta().getSource()) && described.hasName()) {
      Patient next = patient.copy().setName(described.getName());
      next.setBirthDateElement(
          described.hasBirthDate()
              ? described.getBirthDateElement()
              : patient.getBirthDateElement());
      if (!next.equalsDeep(patient)) {
        writes.save(caller, next);
      }
    }
    return new Reference(References.to(patient))
        .setIdentifier(identifiers.get(0))
        .setDisplay(
            PatientNames.usual(described).map(HumanName::getNameAsSingleString).orElse(null));
  }

  /** Retires each patient in MRG-1 in favour of the one in PID-3. Repeating it changes nothing. */
  void merge(Hl7Segment pid, Hl7Segment mrg) {
    Patient survivor = findOrCreate(required(pid, 3), describe(pid));
    List<Identifier> former = required(mrg, 1);
    Patient retired = findOrCreate(former, new Patient());
    String target = References.to(survivor);
    if (References.to(retired).equals(target)
        || PatientMerges.replacement(retired).filter(target::equals).isPresent()) {
      return;
    }
    // This merge undoes an earlier one that went the other way.
    if (PatientMerges.replacement(survivor).isPresent()
        && References.to(PatientMerges.survivor(transaction, survivor))
            .equals(References.to(retired))) {
      survivor.getLink().removeIf(link -> link.getType() == Patient.LinkType.REPLACEDBY);
      writes.save(caller, survivor.setActive(true));
    }
    retired.getLink().removeIf(link -> link.getType() == Patient.LinkType.REPLACEDBY);
    retired
        .setActive(false)
        .addLink()
        .setType(Patient.LinkType.REPLACEDBY)
        .setOther(new Reference(target));
    writes.save(caller, retired);
  }

  private List<Identifier> required(Hl7Segment segment, int field) {
    List<Identifier> identifiers = numbers.readPatient(segment, field, facility);
    if (identifiers.isEmpty()) {
      throw Hl7Refusal.missing(segment.name() + "-" + field, "the patient's number");
    }
    return identifiers;
  }

  /** By the first number alone: the others, such as an account's, may be shared or made up. */
  private Patient findOrCreate(List<Identifier> identifiers, Patient described) {
    Search search =
        Search.of("Patient").where("identifier", Identifiers.anyOf(identifiers.subList(0, 1)));
    // The same lock as that of a conditional create.
    transaction.lock(search.fingerprint());
    List<StoredResource> found = transaction.search(search).matches();
    if (!found.isEmpty()) {
      String oldest = found.get(found.size() - 1).id();
      return transaction.readForUpdate("Patient", oldest).orElseThrow().parse(Patient.class);
    }
    Patient created = described.copy().setIdentifier(new ArrayList<>(identifiers));
    created.getMeta().setSource(SOURCE);
    return writes.save(caller, created).parse(Patient.class);
  }

  private static Patient describe(Hl7Segment pid) {
    Patient patient = new Patient();
    HumanName name = new HumanName().setFamily(oneLine(pid.get(5, 0, 1)));
    Stream.of(pid.get(5, 0, 2), pid.get(5, 0, 3))
        .filter(it -> !it.isEmpty())
        .forEach(it -> name.addGiven(oneLine(it)));
    if (!name.isEmpty()) {
      patient.addName(name);
    }
    String born = pid.get(7).replaceFirst("^(\\d{8}).*", "$1");
    // Some systems write an unknown date as zeros.
    if (!born.matches("0*")) {
      patient.setBirthDateElement(
          new DateType(Hl7Times.read(born, ZoneOffset.UTC, "PID-7").getValueAsString()));
    }
    return patient.setGender(
        switch (pid.get(8)) {
          case "F" -> AdministrativeGender.FEMALE;
          case "M" -> AdministrativeGender.MALE;
          case "O", "A" -> AdministrativeGender.OTHER;
          default -> null;
        });
  }

  static String oneLine(String text) {
    return text.replaceAll("\\p{Cc}+", " ").strip();
  }
}
