package dev.auscult.lineage;

import dev.auscult.store.Transaction;
import java.util.Optional;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Patient;

/** Finds the record of the patient whom a report is about. */
public final class Subjects {
  private Subjects() {}

  /** The Patient that the report contains, or the one that is stored here. */
  public static Optional<Patient> of(Transaction transaction, ReportLineage lineage) {
    DiagnosticReport report = lineage.report().parse(DiagnosticReport.class);
    if (report.getSubject().getResource() instanceof Patient contained) {
      return Optional.of(contained);
    }
    // A pushed Media's references are the EHR's, and may name a stranger here.
    if (lineage.isPushed(transaction)) {
      return Optional.empty();
    }
    return transaction.resolve(lineage.report().patient()).map(it -> it.parse(Patient.class));
  }
}
