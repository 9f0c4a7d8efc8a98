package dev.auscult.delivery;

import dev.auscult.jobs.Delivery;
import dev.auscult.lineage.Subjects;
import dev.auscult.store.Database;
import dev.auscult.store.Environment;
import dev.auscult.store.Transaction;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.hl7.fhir.r4.model.Patient;

/** An EHR that takes each reviewed report as a DocumentReference with its PDF. */
@Singleton
final class DocumentReceiver extends EhrReceiver {
  DocumentReceiver(EhrClient ehr, Database database, Environment environment) {
    super(EhrMode.DOCUMENT, ehr, database, environment);
  }

  @Override
  public Optional<PreparedDelivery> pack(Transaction transaction, ReportVersion version) {
    DeliveryState state =
        DeliveryState.read(transaction, Delivery.EHR, version.report().reference());
    if (version.withdrawn() ? state.attemptedVersion == 0 : !version.isReviewed()) {
      return Optional.empty();
    }
    DocumentFiling filing =
        new DocumentFiling(ehr, database, references(transaction, version), version, state);
    Optional<Patient> patient = Subjects.of(transaction, version.lineage());
    boolean amends = version.withdrawn() || version.isCorrection();
    return Optional.of(
        new PreparedDelivery(version.contents(), ehr.base(), () -> filing.send(patient, amends)));
  }
}
