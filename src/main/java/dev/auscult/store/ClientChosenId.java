package dev.auscult.store;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** A resource whose id a client chose. */
@Entity
@Table(name = "client_chosen_id")
class ClientChosenId {
  @Id String reference;

  ClientChosenId() {}

  ClientChosenId(String reference) {
    this.reference = reference;
  }
}
