package dev.auscult.delivery;

import dev.auscult.jobs.Delivery;
import dev.auscult.lineage.Subjects;
import dev.auscult.store.Database;
import dev.auscult.store.Environment;
import dev.auscult.store.PushedMedia;
import dev.auscult.store.Transaction;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.hl7.fhir.r4.model.Patient;

/** An EHR that takes each reviewed report as a DocumentReference with its PDF. */
@Singleton
final class DocumentReceiver implements Receiver {
  private final boolean chosen;
  private final EhrClient ehr;
  private final Database database;

  DocumentReceiver(EhrClient ehr, Database database, Environment environment) {
    this.chosen = EhrMode.from(environment) == EhrMode.DOCUMENT;
    this.ehr = ehr;
    this.database = database;
  }

  @Override
  public String destination() {
    return Delivery.EHR;
  }

  @Override
  public boolean isConfigured() {
    return chosen && ehr.isConfigured();
  }

  @Override
  public boolean keepsOnlyTheNewest() {
    return true;
  }

  @Override
  public Optional<Parcel> pack(Transaction transaction, ReportVersion version) {
    DeliveryState state =
        DeliveryState.read(transaction, Delivery.EHR, version.report().reference());
    if (version.withdrawn() ? state.attemptedVersion == 0 : !version.isReviewed()) {
      return Optional.empty();
    }
    boolean pushed = PushedMedia.ehrIdOf(transaction, version.lineage().media().id()).isPresent();
    DocumentFiling filing =
        new DocumentFiling(ehr, database, new EhrReferences(ehr, database, pushed), version, state);
    Optional<Patient> patient = Subjects.of(transaction, version.lineage());
    boolean amends = version.withdrawn() || version.isCorrection(transaction);
    return Optional.of(
        new Parcel(version.contents(), ehr.base(), () -> filing.send(patient, amends)));
  }
}
