package dev.auscult.erasure;

import jakarta.persistence.Column;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.Table;
import java.io.Serializable;
import java.time.Instant;

/** A legal hold, as it stands on one of the patient's keys. */
@Entity
@Table(name = "legal_hold")
public class LegalHold {
  @Embeddable
  record Key(String patient, String id) implements Serializable {}

  @EmbeddedId private Key pk;
  private String reason;
  private Instant placed;

  @Column(name = "placed_by")
  private String placedBy;

  LegalHold() {}

  LegalHold(String id, PatientKey patient, String reason, Instant placed, String placedBy) {
    this.pk = new Key(patient.toString(), id);
    this.reason = reason;
    this.placed = placed;
    this.placedBy = placedBy;
  }

  public String id() {
    return pk.id();
  }

  public PatientKey patient() {
    return PatientKey.parse(pk.patient());
  }

  public String reason() {
    return reason;
  }

  public Instant placed() {
    return placed;
  }

  /** The token's subject. */
  public String placedBy() {
    return placedBy;
  }
}
