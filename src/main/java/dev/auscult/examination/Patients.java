package dev.auscult.examination;

import dev.auscult.store.Identifiers;
import dev.auscult.store.PatientMerges;
import dev.auscult.store.References;
import dev.auscult.store.Transaction;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;

/** Whether an order and a recording are of one patient, however each names them. */
final class Patients {
  private Patients() {}

  static boolean same(Transaction transaction, Reference one, Reference other) {
    Optional<String> first = literal(one);
    Optional<String> second = literal(other);
    if (first.isPresent() && second.isPresent()) {
      return first.equals(second)
          || survivor(transaction, first.get()).equals(survivor(transaction, second.get()));
    }
    if (one.getResource() instanceof Patient inOne
        && other.getResource() instanceof Patient inOther
        && inOne.equalsDeep(inOther)) {
      return true;
    }
    return !Collections.disjoint(numbers(transaction, one), numbers(transaction, other));
  }

  private static Optional<String> literal(Reference subject) {
    return Optional.ofNullable(subject.getReference())
        .filter(it -> !it.startsWith("#"))
        .map(References::withoutVersion);
  }

  private static String survivor(Transaction transaction, String reference) {
    return stored(transaction, reference)
        .map(patient -> PatientMerges.survivor(transaction, patient))
        .map(last -> PatientMerges.replacement(last).orElse(References.to(last)))
        .orElse(reference);
  }

  private static List<String> numbers(Transaction transaction, Reference subject) {
    Optional<Patient> record =
        subject.getResource() instanceof Patient contained
            ? Optional.of(contained)
            : literal(subject).flatMap(it -> stored(transaction, it));
    return Stream.concat(
            Stream.of(subject.getIdentifier()),
            record.stream().flatMap(it -> Identifiers.of(it).stream()))
        .filter(it -> it.getValue() != null)
        .map(it -> it.getSystem() + "|" + it.getValue())
        .toList();
  }

  private static Optional<Patient> stored(Transaction transaction, String reference) {
    return transaction
        .resolve(reference)
        .filter(it -> it.type().equals("Patient"))
        .map(it -> it.parse(Patient.class));
  }
}
