package dev.auscult.store;

import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;

/**
 * Patients whose records have been merged, by a {@code replaced-by} link on the one that is
 * retired. Results stay as they were issued, and searches for the survivor are widened to find
 * them.
 */
public final class PatientMerges {
  private PatientMerges() {}

  /** Whom a Patient's link says that they are replaced by. */
  public static Optional<String> replacement(Patient patient) {
    return patient.getLink().stream()
        .filter(link -> link.getType() == Patient.LinkType.REPLACEDBY)
        .flatMap(link -> References.patient(link.getOther()).stream())
        .findFirst();
  }

  /** Notes a Patient's link, or that they no longer have one. */
  public static void record(Transaction transaction, Patient stored) {
    String retired = References.to(stored);
    Sql.column(
        transaction.session(),
        String.class,
        "delete from patient_merge where retired = ? returning retired",
        retired);
    replacement(stored)
        .ifPresent(
            survivor ->
                Sql.column(
                    transaction.session(),
                    String.class,
                    "insert into patient_merge values (?, ?) returning retired",
                    retired,
                    survivor));
  }

  /** The Patient at the end of this one's links, as far as they are stored here. */
  public static Patient survivor(Transaction transaction, Patient patient) {
    Set<String> seen = new HashSet<>();
    Patient last = patient;
    while (true) {
      Optional<StoredResource> next =
          replacement(last).filter(seen::add).flatMap(transaction::resolve);
      if (next.isEmpty()) {
        return last;
      }
      last = next.get().parse(Patient.class);
    }
  }

  /** Whether a search parameter, with its modifier, names the patient. */
  public static boolean namesPatient(String type, String parameter) {
    return !type.equals("AuditEvent")
        && parameter.matches("(patient|subject)(:Patient|:identifier)?");
  }

  /**
   * As {@link Search#where}, also matching the patients who were merged into those that it names.
   */
  public static Search where(
      Transaction transaction, Search search, String parameter, String values) {
    Criterion asked = Criterion.parse(search.type(), parameter, values);
    String[] survivors =
        parameter.endsWith(":identifier")
            ? withIdentifier(transaction, values)
            : Stream.of(values.split(",", -1))
                .map(value -> value.contains("/") ? value : "Patient/" + value)
                .toArray(String[]::new);
    List<String> retired =
        Sql.column(
            transaction.session(),
            String.class,
            """
            with recursive merged as (
              select retired from patient_merge where survivor = any (?)
              union select m.retired from patient_merge m join merged on m.survivor = merged.retired)
            select retired from merged\
            """,
            (Object) survivors);
    String name = parameter.split(":", 2)[0];
    for (String reference : retired) {
      asked = asked.or(Criterion.parse(search.type(), name, reference));
      List<Identifier> identifiers =
          Identifiers.of(transaction.resolve(reference).orElseThrow().parse());
      if (!identifiers.isEmpty()) {
        asked =
            asked.or(
                Criterion.parse(
                    search.type(), name + ":identifier", Identifiers.anyOf(identifiers)));
      }
    }
    return search.and(asked);
  }

  private static String[] withIdentifier(Transaction transaction, String values) {
    Search patients = Search.of("Patient").where("identifier", values).count(Search.MAX_COUNT);
    return transaction.search(patients).matches().stream()
        .map(StoredResource::reference)
        .toArray(String[]::new);
  }
}
