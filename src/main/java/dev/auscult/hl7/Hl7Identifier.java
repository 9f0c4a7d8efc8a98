package dev.auscult.hl7;

import dev.auscult.store.Sql;
import dev.auscult.store.Transaction;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.Table;
import java.io.Serializable;
import java.util.Optional;
import org.hl7.fhir.r4.model.Identifier;

/** A patient, visit or order number that came in over HL7, with its field as it is to go back. */
@Entity
@Table(name = "hl7_identifier")
class Hl7Identifier {
  @Embeddable
  record Key(String system, String value) implements Serializable {}

  @EmbeddedId Key pk;
  String field;

  Hl7Identifier() {}

  Hl7Identifier(Identifier identifier, String field) {
    this.pk = new Key(identifier.getSystem(), identifier.getValue());
    this.field = field;
  }

  static Optional<String> fieldOf(Transaction transaction, Identifier identifier) {
    Key key = new Key(identifier.getSystem(), identifier.getValue());
    return Optional.ofNullable(transaction.session().get(Hl7Identifier.class, key))
        .map(it -> it.field);
  }

  void save(Transaction transaction) {
    // Two messages may bring one number at once, and the first spelling stands.
    Sql.update(
        transaction.session(),
        "insert into hl7_identifier values (?, ?, ?) on conflict do nothing",
        pk.system(),
        pk.value(),
        field);
  }
}
