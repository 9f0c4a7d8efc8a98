package dev.auscult.delivery;

import dev.auscult.jobs.Delivery;
import dev.auscult.store.Database;
import dev.auscult.store.Environment;
import dev.auscult.store.Transaction;

/** The EHR at {@code AUSCULT_EHR_URL}, in one of its modes. */
abstract class EhrReceiver implements Receiver {
  final EhrClient ehr;
  final Database database;
  private final boolean chosen;

  EhrReceiver(EhrMode mode, EhrClient ehr, Database database, Environment environment) {
    this.chosen = EhrMode.from(environment) == mode;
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

  EhrReferences references(Transaction transaction, ReportVersion version) {
    return new EhrReferences(ehr, database, version.lineage().isPushed(transaction));
  }
}
