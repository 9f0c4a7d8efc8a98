package dev.auscult.delivery;

import dev.auscult.lineage.ExaminationLineage;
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
final class TransactionReceiver extends EhrReceiver {
  private final Optional<String> ownBase;

  TransactionReceiver(
      EhrClient ehr, Database database, AccessSettings access, Environment environment) {
    super(EhrMode.TRANSACTION, ehr, database, environment);
    this.ownBase = access.baseUrl();
  }

  @Override
  public Optional<PreparedDelivery> pack(Transaction transaction, ReportVersion version) {
    if (version.lineage() instanceof ExaminationLineage examination) {
      ExaminationWriteBack writeBack =
          new ExaminationWriteBack(transaction, ehr, references(transaction, version), examination);
      return Optional.of(
          new PreparedDelivery(
              writeBack.contents(),
              ehr.base(),
              version.withdrawn() ? writeBack::withdraw : writeBack::send));
    }
    Lineage lineage = (Lineage) version.lineage();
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
        new PreparedDelivery(
            contents, ehr.base(), version.withdrawn() ? writeBack::withdraw : writeBack::send));
  }
}
