package dev.auscult.erasure;

import static dev.auscult.erasure.Erasures.call;
import static dev.auscult.erasure.Erasures.download;
import static dev.auscult.erasure.Erasures.purge;
import static dev.auscult.erasure.Erasures.verified;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.auscult.Ehr;
import dev.auscult.Receiver;
import dev.auscult.RunningServer;
import dev.auscult.audio.Wav;
import dev.auscult.digest.Sha256;
import dev.auscult.examination.Examiner;
import dev.auscult.report.ChestZone;
import dev.auscult.store.Fhir;
import dev.auscult.store.Jdbc;
import dev.auscult.store.Postgres;
import dev.auscult.store.References;
import io.restassured.response.Response;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Reference;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Requests that an erasure overtakes. {@code -Drounds=N} runs the race more often. */
@Tag("long")
class ConcurrentErasureIT {
  private static final int ROUNDS = Integer.getInteger("rounds", 1);
  private static final int READERS = 3;
  private static final Map<String, String> PURGES = Map.of("AUSCULT_ALLOW_PURGE", "true");

  private static final List<String> ROUTES =
      List.of(
          "/fhir/{binary}",
          "/fhir/{binary}?_format=json",
          "/fhir/DiagnosticReport/{report}/$pdf",
          "/fhir/DiagnosticReport/{report}/$provenance",
          "/fhir/DiagnosticReport/{report}/$reproduce",
          "/fhir/DiagnosticReport/{report}/$review",
          "/fhir/DiagnosticReport/{whole}/$pdf",
          "/fhir/DiagnosticReport/{whole}/$reproduce",
          "/fhir/DiagnosticReport?patient={patient}&_include=DiagnosticReport:result",
          "/fhir/Media/{media}/$reanalyze",
          "/console/",
          "/console/deliveries",
          "/console/examinations",
          "/console/examinations/{order}",
          "/console/examinations/{order}/lineage",
          "/console/patients/{patient}",
          "/console/recordings/{media}",
          "/console/reports/{report}",
          "/console/reports/{report}/audio.wav",
          "/console/reports/{report}/lineage",
          "/console/reports/{report}/spectrogram.png");

  /**
   * Leaves the rows as a reader sees them when an erasure commits between two of its statements.
   */
  @Test
  void aMissingRowIsTheServersFaultUnlessAnErasureAccountsForIt() throws SQLException {
    try (RunningServer server = RunningServer.start(PURGES)) {
      Ehr ehr = Ehr.of(server);
      Media silent = ehr.submit(Ehr.media("Patient/p1", Ehr.wav(1)));
      String page = server.root() + "/console/reports/";
      String playback = page + ehr.awaitReport(silent).getIdPart() + "/audio.wav";
      DiagnosticReport torn = ehr.awaitReport(ehr.submit(Ehr.media("Patient/p1", Ehr.wav(2))));
      String result = torn.getResultFirstRep().getReferenceElement().getIdPart();
      ehr.awaitReport(ehr.submit(Ehr.media("Patient/p2", Ehr.wav(3))));
      try (Postgres postgres = server.database();
          Connection connection = postgres.connect()) {
        Jdbc.update(connection, "set session_replication_role = replica");
        Jdbc.update(connection, "delete from audio where sha256 = ?", Sha256.hex(Ehr.wav(1)));
        Jdbc.update(connection, "delete from resource where id = ?", result);
      }
      String pdf = References.to(torn) + "/$pdf";
      assertThat(List.of(download(ehr, silent), ehr.get(playback), ehr.get(pdf)))
          .map(Response::statusCode)
          .containsOnly(500);

      call(ehr, "Patient/p1/$hold", "reason", "Keeps its rows as they are").then().statusCode(200);
      server.stop();
      server.restart(Map.of("AUSCULT_AUDIO_RETENTION", "1 second"));
      Ehr.patiently().until(() -> server.count("select count(*) from erased_version") > 0);

      assertThat(Ehr.refusal(download(ehr, silent), 410)).contains("just been erased");
      ehr.get(playback).then().statusCode(410);
      ehr.get(pdf).then().statusCode(500); // Retention erases nothing but audio.

      purge(ehr, "Patient/p2");

      assertThat(Ehr.refusal(ehr.get(pdf), 503)).contains("being erased");
      ehr.get(page + torn.getIdPart()).then().statusCode(503).header("Retry-After", "1");
      assertThat(server.errors()).as("One for each 500").hasSize(4);
    }
  }

  @Test
  void aDownloadThatAPurgeOrItsClientEndsEarlyBreaksOffWithoutAFault() throws Exception {
    try (RunningServer server = RunningServer.start(PURGES)) {
      Ehr ehr = Ehr.of(server);
      for (String query : List.of("", "?_format=json")) {
        // Far more than the sockets' buffers hold.
        byte[] audio = Wav.encode(new float[12_000_000], 48_000);
        Binary binary =
            new Binary()
                .setContentType("audio/wav")
                .setSecurityContext(new Reference("Patient/p1"))
                .setData(audio);
        String url = References.withoutVersion(ehr.post(binary).header("Location"));
        HttpClient http = HttpClient.newHttpClient();
        try (InputStream in =
            http.send(request(url + query), HttpResponse.BodyHandlers.ofInputStream()).body()) {
          assertThat(in.read()).isPositive();
          http.send(request(url + query), HttpResponse.BodyHandlers.ofInputStream()).body().close();

          purge(ehr, "Patient/p1");

          assertThat(CompletableFuture.supplyAsync(() -> catchThrowable(in::readAllBytes)))
              .succeedsWithin(Duration.ofSeconds(30))
              .isInstanceOf(IOException.class);
        }
      }
      assertThat(server.errors()).isEmpty();
    }
  }

  @Test
  void noRouteFailsOrHangsWhileItsPatientIsPurged() throws Exception {
    try (Receiver receiver = new Receiver();
        RunningServer server =
            RunningServer.start(
                Map.of("AUSCULT_ALLOW_PURGE", "true", "AUSCULT_EHR_URL", receiver.url("/fhir")))) {
      Ehr ehr = Ehr.of(server);
      for (int i = 0; i < ROUNDS * ROUTES.size(); i++) {
        String route = ROUTES.get(i % ROUTES.size());
        String patient = Ehr.newPatient();
        HttpRequest request = request(server.root() + examine(ehr, patient, i, route));

        assertThat(race(request, () -> purgeToTheEnd(ehr, patient)))
            .as(route)
            .containsAnyOf(200, 303)
            .isSubsetOf(200, 303, 404, 409, 410, 422, 503);
      }
      server.awaitIdle();
      verified(server);
      assertThat(server.errors()).isEmpty();
    }
  }

  /** PostgreSQL may end a deadlock with a writer at the purge's cost, and repeating it is safe. */
  private static void purgeToTheEnd(Ehr ehr, String patient) {
    Ehr.patiently()
        .until(() -> call(ehr, patient + "/$purge", "reason", "Asked").statusCode() == 200);
  }

  /** Gives the patient an examination of one site, and fills its ids into the route. */
  private static String examine(Ehr ehr, String patient, int seed, String route) {
    ChestZone zone = ChestZone.values()[0];
    Examiner examiner = new Examiner(ehr, patient, zone);
    Media media = examiner.record(zone, Ehr.wav(seed));
    DiagnosticReport report = ehr.awaitReport(media);
    DiagnosticReport whole =
        Ehr.patiently()
            .until(() -> ehr.search(DiagnosticReport.class, examiner.query()), it -> !it.isEmpty())
            .get(0);
    return route
        .replace("{binary}", media.getContent().getUrl())
        .replace("{media}", media.getIdPart())
        .replace("{report}", report.getIdPart())
        .replace("{whole}", whole.getIdPart())
        .replace("{order}", examiner.order().getIdPart())
        .replace("{patient}", patient.substring("Patient/".length()));
  }

  private static HttpRequest request(String url) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(url))
            .version(HttpClient.Version.HTTP_1_1)
            .timeout(Duration.ofSeconds(60));
    Parameters body = new Parameters();
    if (url.endsWith("$review")) {
      body.addParameter("decision", "confirm");
    } else if (!url.endsWith("$reanalyze")) {
      return request.build();
    }
    return request
        .header("Content-Type", "application/fhir+json")
        .POST(HttpRequest.BodyPublishers.ofString(Fhir.toJson(body)))
        .build();
  }

  /** The statuses of a request that is repeated from before a purge until its end. */
  private static Set<Integer> race(HttpRequest request, Runnable purge) throws Exception {
    HttpClient http = HttpClient.newHttpClient();
    Set<Integer> statuses = ConcurrentHashMap.newKeySet();
    AtomicBoolean taken = new AtomicBoolean();
    AtomicBoolean over = new AtomicBoolean();
    Ehr.inParallel(
        READERS + 1,
        () -> {
          do {
            statuses.add(http.send(request, HttpResponse.BodyHandlers.discarding()).statusCode());
            if (taken.compareAndSet(false, true)) {
              try {
                purge.run();
              } finally {
                over.set(true);
              }
            }
          } while (!over.get());
          return true;
        });
    return statuses;
  }
}
