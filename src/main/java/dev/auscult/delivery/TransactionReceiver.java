package dev.auscult.delivery;

import dev.auscult.jobs.Delivery;
import dev.auscult.lineage.Lineage;
import dev.auscult.security.AccessSettings;
import dev.auscult.store.Database;
import dev.auscult.store.Environment;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** An EHR that takes each report as a FHIR transaction. */
@Singleton
final class TransactionReceiver implements Receiver {
  private final boolean chosen;
  private final EhrClient ehr;
  private final Database database;
  private final Optional<String> ownBase;

  TransactionReceiver(
      EhrClient ehr, Database database, AccessSettings access, Environment environment) {
    this.chosen = EhrMode.from(environment) == EhrMode.TRANSACTION;
    this.ehr = ehr;
    this.database = database;
    this.ownBase = access.baseUrl();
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
    Lineage lineage = version.lineage();
    WriteBack writeBack =
        new WriteBack(ehr, database, lineage, EhrMedia.read(transaction, lineage), ownBase);
    List<StoredResource> contents =
        Stream.of(
                List.of(lineage.report(), lineage.media()),
                lineage.observations(),
                lineage.provenances(),
                lineage.models())
            .flatMap(List::stream)
            .toList();
    return Optional.of(
        new Parcel(
            contents, ehr.base(), version.withdrawn() ? writeBack::withdraw : writeBack::send));
  }
}
