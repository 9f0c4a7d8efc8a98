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

  /** The caller holds the lock on the resource. */
  public static void add(Transaction transaction, StoredResource created) {
    if (!isListed(transaction, created)) {
      transaction.session().insert(new ClientChosenId(created.reference()));
    }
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
    return !assignedThen || isListed(transaction, resource);
  }

  private static boolean isListed(Transaction transaction, StoredResource resource) {
    return transaction.session().get(ClientChosenId.class, resource.reference()) != null;
  }
}
