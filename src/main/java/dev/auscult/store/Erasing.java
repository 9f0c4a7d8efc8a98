package dev.auscult.store;

import java.util.List;

/**
 * A CDI event, fired in a purge's transaction just before it removes resources for good. Whoever
 * keeps rows that derive from a resource observes it, and deletes them in that transaction. The
 * resources can still be read, and what an observer throws undoes the step.
 *
 * <p>A large purge takes several steps, each with its own event. A recording and its results are
 * always in the same one, and its Media is locked.
 *
 * @param resources those that lose every version. A recording that was moved to another patient
 *     keeps its later versions, and is not among them.
 */
public record Erasing(Transaction transaction, List<References.Key> resources) {
  /** The ids of the resources of one type, such as {@code Media}. */
  public List<String> ids(String type) {
    return resources.stream().filter(key -> key.type().equals(type)).map(key -> key.id()).toList();
  }
}
