package dev.auscult.jobs;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Multiset;
import com.google.common.collect.SetMultimap;
import java.util.List;

/**
 * Lets each receiver have only a few of this process's threads, so that one that hangs delays no
 * other. Deliveries that find no room are remembered, to be called back in order.
 */
final class ReceiverSlots {
  static final int PER_RECEIVER = 4;

  private final Multiset<String> inUse = HashMultiset.create();
  private final SetMultimap<String, Delivery> turnedAway = LinkedHashMultimap.create();

  synchronized boolean take(Delivery delivery) {
    if (inUse.count(delivery.destination()) == PER_RECEIVER) {
      return false;
    }
    inUse.add(delivery.destination());
    turnedAway.remove(delivery.destination(), delivery);
    return true;
  }

  synchronized void release(Delivery delivery) {
    inUse.remove(delivery.destination());
  }

  synchronized void remember(Delivery delivery) {
    turnedAway.put(delivery.destination(), delivery);
  }

  /** As many of those turned away as there is room for now. They are forgotten. */
  synchronized List<Delivery> callBack(String destination) {
    List<Delivery> next =
        turnedAway.get(destination).stream()
            .limit(PER_RECEIVER - inUse.count(destination))
            .toList();
    next.forEach(delivery -> turnedAway.remove(destination, delivery));
    return next;
  }
}
