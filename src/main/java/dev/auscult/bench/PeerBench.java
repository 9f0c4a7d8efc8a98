package dev.auscult.bench;

import dev.auscult.settings.Setting;
import dev.auscult.store.Fhir;
import java.io.IOException;
import java.io.PrintWriter;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/** Sends the same requests to Auscult and to another FHIR server, in turns. */
final class PeerBench {
  private static final int ROUNDS = 5;

  private final Client peer;
  private final int roundSize;
  private final int warmUpRounds;
  private final Table table;
  private final Recordings recordings = new Recordings();

  PeerBench(Client peer, int roundSize, int warmUpRounds, PrintWriter out) {
    this.warmUpRounds = warmUpRounds;
    this.peer = peer;
    this.roundSize = roundSize;
    this.table = new Table(out, "Requests a second", "Auscult", "The peer", "Auscult ÷ the peer");
  }

  void run() throws IOException, SQLException {
    int recordingsInAll = (warmUpRounds + ROUNDS) * roundSize;
    // A server with referential integrity refuses a Media whose patient it lacks.
    for (int serial = 0; serial < recordingsInAll; serial += Client.RECORDINGS_A_PATIENT) {
      peer.put(new Patient().setActive(true).setId(Client.patientOf(serial)));
    }
    // The peer analyses nothing, so this server only queues its jobs.
    try (ScratchServer api = ScratchServer.start(Map.of(Setting.ROLE, "api"))) {
      compare(
          "POST Media",
          api.client(),
          roundSize,
          (client, serial) -> client.submit(serial, recordings.get(serial)));
    }
    try (ScratchServer server = ScratchServer.start(Map.of())) {
      Client own = server.client();
      Parallel.run(
          Client.CONNECTIONS, 0, roundSize, serial -> own.submit(serial, recordings.get(serial)));
      server.awaitEmptyQueue();
      for (int serial = 0; serial < roundSize; serial += Client.RECORDINGS_A_PATIENT) {
        copyObservations(own, serial);
      }
      compare(
          "Observation?patient=",
          own,
          4 * roundSize,
          (client, serial) -> client.mustFind(observationsOf(serial % roundSize)));
    }
  }

  private static String observationsOf(int serial) {
    return "Observation?_count=50&patient=" + Client.patientOf(serial);
  }

  /**
   * Gives the peer the same Observations, with a label in place of each reference that it lacks.
   */
  private void copyObservations(Client own, int serial) {
    Bundle found = (Bundle) Fhir.fromJson(own.get(observationsOf(serial)));
    for (Bundle.BundleEntryComponent entry : found.getEntry()) {
      Resource observation = entry.getResource();
      List<Reference> references =
          Fhir.context()
              .newTerser()
              .getAllPopulatedChildElementsOfType(observation, Reference.class);
      for (Reference reference : references) {
        if (reference.hasReference() && !reference.getReference().startsWith("Patient/")) {
          reference.setDisplay(reference.getReference()).setReference(null);
        }
      }
      peer.put(observation);
    }
  }

  private void compare(String name, Client own, int requests, BiConsumer<Client, Integer> request) {
    double[] ours = new double[ROUNDS];
    double[] theirs = new double[ROUNDS];
    double[] ratios = new double[ROUNDS];
    for (int round = 0; round < warmUpRounds + ROUNDS; round++) {
      int kept = Math.max(0, round - warmUpRounds);
      ours[kept] = rate(own, round * requests, requests, request);
      theirs[kept] = rate(peer, round * requests, requests, request);
      ratios[kept] = ours[kept] / theirs[kept];
    }
    table.row(name, Samples.of(ours), Samples.of(theirs), Samples.of(ratios));
  }

  private static double rate(
      Client client, int first, int count, BiConsumer<Client, Integer> request) {
    double millis =
        Stopwatch.millisOnce(
            () ->
                Parallel.run(
                    Client.CONNECTIONS, first, count, serial -> request.accept(client, serial)));
    return 1000 * count / millis;
  }
}
