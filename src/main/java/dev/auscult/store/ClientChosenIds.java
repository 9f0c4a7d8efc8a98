package dev.auscult.store;

import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Tells the ids that clients chose from those that this server assigned. A chosen id may name
 * something else, or someone else, in another system.
 */
public final class ClientChosenIds {
  /** No transaction lasts longer, from assigning an id to storing the first version. */
  private static final Duration LONGEST_WRITE = Duration.ofMinutes(2);

  private ClientChosenIds() {}

  public static void add(Transaction transaction, StoredResource created) {
    Sql.column(
        transaction.session(),
        String.class,
        "insert into client_chosen_id values (?) on conflict do nothing returning reference",
        created.reference());
  }

  /** Schema V2 kept no list, so an id must also look as if it was assigned when it was stored. */
  public static boolean contains(Transaction transaction, StoredResource resource) {
    // If a purge has erased version 1, the form of the id must do.
    Optional<Instant> created =
        transaction.read(resource.type(), resource.id(), 1).map(StoredResource::lastUpdated);
    boolean assignedThen =
        Ids.timeOf(resource.id())
            .filter(
                time ->
                    created
                        .map(at -> !time.isAfter(at) && time.plus(LONGEST_WRITE).isAfter(at))
                        .orElse(true))
            .isPresent();
    return !assignedThen
        || !Sql.column(
                transaction.session(),
                String.class,
                "select reference from client_chosen_id where reference = ?",
                resource.reference())
            .isEmpty();
  }
}
