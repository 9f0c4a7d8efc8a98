package dev.auscult.store;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** One Patient's {@code replaced-by} link. Both ends are references. */
@Entity
@Table(name = "patient_merge")
class PatientMerge {
  @Id String retired;
  String survivor;

  PatientMerge() {}

  PatientMerge(String retired, String survivor) {
    this.retired = retired;
    this.survivor = survivor;
  }
}
