package dev.auscult.delivery;

import dev.auscult.audit.Activity;
import dev.auscult.audit.Actor;
import dev.auscult.audit.Event;
import dev.auscult.store.StoredResource;
import java.io.IOException;
import java.util.List;

/**
 * A delivery that is ready to go.
 *
 * @param contents what leaves the server, for the audit trail; the subject first
 * @param address where it goes, without any secret
 */
record PreparedDelivery(List<StoredResource> contents, String address, Sending sending) {
  /** Runs outside any transaction, and returns once the receiver has accepted. */
  interface Sending {
    void send() throws IOException;
  }

  StoredResource subject() {
    return contents.get(0);
  }

  Event event() {
    return Event.of(Activity.DELIVERY, Actor.SERVER).about(contents).destination(address);
  }
}
