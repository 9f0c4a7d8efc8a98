package dev.auscult.examination;

import dev.auscult.store.Ids;
import dev.auscult.store.Transaction;
import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A time by which an examination's report must be looked at again. Every change adds a row of its
 * own, so no writer waits for another, and one look serves all the changes before it.
 */
@Entity
@Table(name = "examination_due")
class ScheduledUpdate {
  @Id String id;

  @Column(name = "order_id")
  String orderId;

  /** Null for a change, which is due at once. */
  @Nullable Instant due;

  ScheduledUpdate() {}

  static void add(Transaction transaction, String orderId, @Nullable Instant due) {
    ScheduledUpdate row = new ScheduledUpdate();
    row.id = Ids.next();
    row.orderId = orderId;
    row.due = due;
    transaction.session().insert(row);
  }

  static boolean isDue(Transaction transaction, String orderId, Instant now) {
    return !transaction
        .session()
        .createSelectionQuery(
            "select id from ScheduledUpdate where orderId = :order and (due is null or due <= :now)",
            String.class)
        .setParameter("order", orderId)
        .setParameter("now", now)
        .setMaxResults(1)
        .getResultList()
        .isEmpty();
  }

  static List<String> orders(Transaction transaction, Instant now) {
    return transaction
        .session()
        .createSelectionQuery(
            "select distinct orderId from ScheduledUpdate where due is null or due <= :now",
            String.class)
        .setParameter("now", now)
        .getResultList();
  }

  /** Says whether there was anything to remove. */
  static boolean clear(Transaction transaction, String orderId) {
    return transaction
            .session()
            .createMutationQuery("delete from ScheduledUpdate where orderId = :order")
            .setParameter("order", orderId)
            .executeUpdate()
        > 0;
  }
}
