package dev.auscult.store;

import jakarta.persistence.Column;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.Table;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** Says which version of a resource is current, and holds what a search needs to find it. */
@Entity
@Table(name = "resource")
class CurrentRow {
  @Embeddable
  record Key(String type, String id) implements Serializable {}

  @EmbeddedId Key pk;
  int version;
  boolean deleted;
  @Nullable String patient;
  long updated;

  @Column(name = "date_start")
  @Nullable Long dateStart;

  @Column(name = "date_end")
  @Nullable Long dateEnd;

  @Nullable Long issued;
  long[] terms;

  @Column(name = "index_version")
  short indexVersion;

  CurrentRow() {}

  CurrentRow(StoredResource stored, IndexEntry index) {
    pk = new Key(stored.type(), stored.id());
    version = stored.version();
    deleted = stored.deleted();
    patient = stored.patient();
    updated = stored.lastUpdated().toEpochMilli();
    TimeRange date = index.date();
    dateStart = date == null ? null : date.startMillis();
    dateEnd = date == null ? null : date.endMillis();
    issued = index.issuedMillis();
    terms = index.terms();
    indexVersion = IndexEntry.VERSION;
  }
}
