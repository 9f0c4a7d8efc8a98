package dev.auscult.erasure;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.auscult.audit.Activity;
import dev.auscult.audit.Actor;
import dev.auscult.audit.Event;
import dev.auscult.store.Ids;
import dev.auscult.store.Transaction;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A purge that was accepted and has not ended. Any worker can finish it from this row. */
@Entity
@Table(name = "purge")
class PendingPurge {
  private static final ObjectMapper JSON = new ObjectMapper();

  @Id private String id;
  private String[] names;
  private String reason;
  private String actor;

  @SuppressWarnings("UnusedVariable") // Queries sort by it.
  private Instant requested;

  PendingPurge() {}

  PendingPurge(Aliases patient, String reason, Actor actor, Instant requested) {
    this.id = Ids.next();
    this.names = patient.keys().stream().map(PatientKey::toString).toArray(String[]::new);
    this.reason = reason;
    this.actor = JSON.valueToTree(actor).toString();
    this.requested = requested;
  }

  static List<PendingPurge> all(Transaction transaction) {
    return transaction
        .session()
        .createSelectionQuery("from PendingPurge order by requested", PendingPurge.class)
        .getResultList();
  }

  Aliases patient() {
    return new Aliases(
        Stream.of(names)
            .map(PatientKey::parse)
            .collect(Collectors.toCollection(LinkedHashSet::new)));
  }

  String reason() {
    return reason;
  }

  /** An event of this purge, in the name of whoever asked for it. */
  Event event(Activity activity) {
    try {
      return PatientKey.parse(names[0])
          .nameIn(Event.of(activity, JSON.readValue(actor, Actor.class)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Says whether this call was the one that ended it. */
  boolean end(Transaction transaction) {
    return transaction
            .session()
            .createMutationQuery("delete from PendingPurge where id = :id")
            .setParameter("id", id)
            .executeUpdate()
        == 1;
  }
}
