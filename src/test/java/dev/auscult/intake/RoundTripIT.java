package dev.auscult.intake;

import static dev.auscult.Ehr.patiently;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.auscult.Ehr;
import dev.auscult.Relay;
import dev.auscult.RunningServer;
import dev.auscult.store.Environment;
import dev.auscult.store.Jdbc;
import dev.auscult.store.Postgres;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Counts, on the wire, what one recording asks of the database from its POST to the end of its job.
 */
class RoundTripIT {
  private static final int MOST = 18;

  private final AtomicInteger trips = new AtomicInteger();

  @Test
  void aRecordingTakesAtMostEighteen(@TempDir Path data) throws Exception {
    try (Postgres postgres =
            Postgres.open(new Environment(Map.of("AUSCULT_DATA_DIR", data.toString())));
        Connection direct = postgres.connect();
        Relay relay = new Relay(Relay.portOf(postgres.url()), Counter::new);
        RunningServer server = RunningServer.start(relay.settingsFor(postgres))) {
      Ehr ehr = Ehr.of(server);
      List<Integer> counts = new ArrayList<>();
      for (int i = 0; i < 30; i++) {
        Media media = Ehr.media(Ehr.newPatient(), Ehr.wav(i));
        int before = trips.get();
        ehr.submit(media);
        Ehr.patiently()
            .pollInterval(Duration.ofMillis(5))
            .until(() -> Jdbc.number(direct, "select count(*) from analysis_job") == 0);
        counts.add(trips.get() - before);
      }

      System.out.println("Database round trips for each recording: " + counts);
      assertThat(
              Jdbc.number(direct, "select count(*) from resource where type = 'DiagnosticReport'"))
          .isEqualTo(30);
      // Sealing and polling go by the clock. They only add to the count of a recording that they
      // overlap.
      assertThat(Collections.min(counts)).isBetween(8, MOST);
    }
  }

  @Test
  void aSearchTakesNoMoreAfterAThousandMerges(@TempDir Path data) throws Exception {
    try (Postgres postgres =
            Postgres.open(new Environment(Map.of("AUSCULT_DATA_DIR", data.toString())));
        Relay relay = new Relay(Relay.portOf(postgres.url()), Counter::new);
        RunningServer server = RunningServer.start(relay.settingsFor(postgres))) {
      Ehr ehr = Ehr.of(server);
      ehr.awaitReport(ehr.submit(Ehr.media("Patient/p0", Ehr.wav(1))));
      int before = leastTrips(ehr, "Patient/p0");
      // Short chains are joined into longer ones, which is quicker than growing one.
      List<Integer> links =
          IntStream.range(0, 1000)
              .boxed()
              .sorted(Comparator.comparing(i -> Integer.lowestOneBit(i + 1)))
              .toList();
      for (List<Integer> some : Lists.partition(links, 50)) {
        Bundle merges = new Bundle().setType(Bundle.BundleType.TRANSACTION);
        for (int i : some) {
          Patient patient =
              new Patient()
                  .addIdentifier(new Identifier().setSystem("urn:example:mrn").setValue("n" + i));
          patient
              .addLink()
              .setType(Patient.LinkType.REPLACEDBY)
              .setOther(new Reference("Patient/p" + (i + 1)));
          merges
              .addEntry()
              .setResource(patient)
              .getRequest()
              .setMethod(Bundle.HTTPVerb.PUT)
              .setUrl("Patient/p" + i);
        }
        Ehr.body(ehr.post(merges), 200, Bundle.class);
      }
      server.awaitIdle();

      // What follows from the merges goes on in the background, and its round trips count too.
      patiently()
          .untilAsserted(() -> assertThat(leastTrips(ehr, "Patient/p1000")).isEqualTo(before));
    }
  }

  private int leastTrips(Ehr ehr, String patient) {
    return IntStream.range(0, 10)
        .map(
            any -> {
              int before = trips.get();
              assertThat(ehr.search(Media.class, "patient=" + patient)).hasSize(1);
              return trips.get() - before;
            })
        .min()
        .orElseThrow();
  }

  /** The client waits for an answer after each Sync and each simple query, except BEGIN. */
  private final class Counter implements Relay.Watcher {
    private ByteBuffer pending = ByteBuffer.allocate(0);
    private int typeBytes; // The first message has no type.

    @Override
    public void sent(byte[] piece) {
      pending =
          ByteBuffer.allocate(pending.remaining() + piece.length).put(pending).put(piece).flip();
      while (pending.remaining() >= typeBytes + 4
          && pending.remaining() >= typeBytes + pending.getInt(pending.position() + typeBytes)) {
        byte[] message = new byte[typeBytes + pending.getInt(pending.position() + typeBytes)];
        pending.get(message);
        if (message[0] == 'S'
            || (message[0] == 'Q' && !new String(message, UTF_8).contains("BEGIN"))) {
          trips.incrementAndGet();
        }
        typeBytes = 1;
      }
    }
  }
}
