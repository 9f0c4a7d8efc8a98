package dev.auscult.delivery;

import dev.auscult.jobs.Delivery;
import dev.auscult.jobs.DeliveryQueue;
import dev.auscult.store.Committing;
import dev.auscult.store.StoredResource;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.Instance;
import jakarta.inject.Singleton;
import java.util.List;

/** The receivers that the operator has set up. Each is sent every version of every report. */
@Singleton
final class Receivers {
  private final List<Receiver> configured;
  private final DeliveryQueue queue;

  Receivers(@Any Instance<Receiver> all, DeliveryQueue queue) {
    this.configured = all.stream().filter(Receiver::isConfigured).toList();
    this.queue = queue;
  }

  Receiver of(Delivery delivery) throws DeliveryException {
    return configured.stream()
        .filter(receiver -> receiver.destination().equals(delivery.destination()))
        .findFirst()
        .orElseThrow(
            () ->
                new DeliveryException(
                    DeliveryException.Kind.UNAVAILABLE,
                    "This worker's settings have no address for '" + delivery.destination() + "'",
                    ""));
  }

  void dispatch(@Observes Committing commit) {
    if (configured.isEmpty()) {
      return;
    }
    for (StoredResource stored : commit.versions()) {
      if (stored.type().equals("DiagnosticReport")) {
        List<String> companions = ReportVersion.companions(commit.transaction(), stored);
        for (Receiver receiver : configured) {
          Delivery delivery = new Delivery(receiver.destination(), stored.versionedReference());
          queue.enqueue(commit.transaction(), delivery, companions);
        }
      }
    }
  }
}
