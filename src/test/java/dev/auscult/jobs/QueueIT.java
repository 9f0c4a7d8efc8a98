package dev.auscult.jobs;

import static dev.auscult.Ehr.body;
import static dev.auscult.Ehr.media;
import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.patiently;
import static dev.auscult.Ehr.refusal;
import static dev.auscult.Ehr.wav;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.RunningServer;
import dev.auscult.store.Postgres;
import dev.auscult.store.References;
import io.restassured.response.Response;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Nothing accepted is lost, and nothing is reported twice, whatever befalls the processes. */
@Tag("long")
class QueueIT {
  private final String patient = newPatient();

  @Test
  void afterSigkillWithTwentyQueuedEachHasExactlyOneReport() throws Exception {
    try (RunningServer server = RunningServer.start(Map.of())) {
      Ehr ehr = Ehr.of(server);
      List<Media> accepted;
      long postmaster = postmaster(server);
      // Holding back the first analyses to commit keeps all twenty unfinished, some of them taken.
      Postgres postgres = server.database();
      try (Connection connection = postgres.connect()) {
        holdBackResults(connection);
        accepted = submit(ehr, 20);
        patiently().until(() -> count(connection, "analysis_job where picked") > 0);
        assertThat(count(connection, "analysis_job")).isEqualTo(20);
        postgres.close();
        server.kill();
      }

      server.restart(Map.of());

      assertThat(postmaster(server)).isEqualTo(postmaster);
      assertOneReportEach(ehr, accepted);
      assertThat(server.run("migrate").out()).contains("Migrations applied: 0");

      ProcessHandle.of(postmaster).orElseThrow().destroyForcibly();
      Response afterCrash =
          patiently()
              .until(
                  () -> ehr.post(media(newPatient(), wav(0))),
                  answer -> answer.statusCode() != 503);
      ehr.awaitReport(body(afterCrash, 201, Media.class));
      assertOneReportEach(ehr, accepted);

      server.stop();
      assertThat(server.dataDirectory().resolve("postgres/data/postmaster.pid")).doesNotExist();
    }
  }

  @Test
  void anApiAndAWorkerShareTheWorkThroughTheDatabase() throws Exception {
    try (RunningServer api =
            RunningServer.start(Map.of("AUSCULT_ROLE", "api", "AUSCULT_MAX_QUEUE", "4"));
        Postgres postgres = api.database();
        Connection connection = postgres.connect()) {
      Ehr ehr = Ehr.of(api);
      Media old = submit(ehr, 1).get(0);
      Task backlog = body(ehr.request().post(References.to(old) + "/$reanalyze"), 200, Task.class);
      List<Media> live = submit(ehr, 3);
      Response full = ehr.post(media(patient, wav(0)));
      assertThat(refusal(full, 429)).contains("queue");
      assertThat(full.header("Retry-After")).isNotBlank();
      Media lethal = live.remove(0);
      markAsHavingKilledWorkers(
          connection, ehr.search(Task.class, "focus=" + References.to(lethal)).get(0));

      String directory = api.dataDirectory().toString();
      try (RunningServer worker =
          RunningServer.start(
              Map.of(
                  "AUSCULT_ROLE",
                  "worker",
                  "AUSCULT_WORKER_THREADS",
                  "1",
                  "AUSCULT_DATA_DIR",
                  directory))) {
        ehr.awaitReport(old);
        assertThat(ehr.search(Task.class, "_sort=-modified&patient=" + patient).get(0).getIdPart())
            .as("re-analysis goes last")
            .isEqualTo(backlog.getIdPart());
        Task setAside = ehr.awaitTask(lethal);
        assertThat(setAside.getStatusReason().getText()).startsWith("Set aside");
        body(ehr.request().post(References.to(setAside) + "/$retry"), 200, Task.class);
        assertOneReportEach(ehr, List.of(lethal, live.get(0), live.get(1)));
        refusal(worker.fhir().get("Media"), 404);
        Path apiMaps = Path.of("/proc/" + api.pid() + "/maps");
        if (Files.exists(apiMaps)) {
          assertThat(Files.readString(Path.of("/proc/" + worker.pid() + "/maps")))
              .contains("libtensorflow");
          assertThat(Files.readString(apiMaps)).doesNotContain("libtensorflow");
        }
        aThawedWorkerWritesNoSecondReport(api, worker, connection);
        sigtermLetsTheJobInHandFinish(ehr, worker, connection);
      }
    }
  }

  /** Freezes the worker once it has taken a job, and lets another process finish that job. */
  private void aThawedWorkerWritesNoSecondReport(
      RunningServer api, RunningServer worker, Connection connection) throws Exception {
    Ehr ehr = Ehr.of(api);
    patiently().until(() -> count(connection, "analysis_job") == 0);
    holdBackResults(connection);
    List<Media> taken = submit(ehr, 1);
    awaitHeldBackResult(connection);
    worker.signal("STOP");
    execute(connection, "select pg_advisory_unlock_all()");
    String directory = api.dataDirectory().toString();
    try (RunningServer replica = RunningServer.start(Map.of("AUSCULT_DATA_DIR", directory))) {
      assertOneReportEach(Ehr.of(replica), taken);
      String next = ehr.read(Bundle.class, "Media?_count=4").getLink("next").getUrl();
      assertThat(Ehr.of(replica).search(Media.class, next.substring(next.indexOf('?') + 1)))
          .hasSize(1);
    } finally {
      worker.signal("CONT");
    }
    // As for a worker that froze before its transaction: it runs a job that is already done.
    execute(
        connection,
        "insert into analysis_job (task_name, task_instance, task_data, execution_time, picked,"
            + " version, priority)"
            + " values ('analyze', '%s/_history/1', '', now(), false, 1, 90)"
                .formatted(References.to(ehr.awaitTask(taken.get(0)))));
    patiently().until(() -> count(connection, "analysis_job") == 0);
    assertOneReportEach(ehr, taken);
  }

  private void sigtermLetsTheJobInHandFinish(Ehr ehr, RunningServer worker, Connection connection)
      throws Exception {
    holdBackResults(connection);
    List<Media> inHand = submit(ehr, 1);
    awaitHeldBackResult(connection);
    worker.signal("TERM");
    patiently().until(() -> !worker.isReady());
    execute(connection, "select pg_advisory_unlock_all()");
    worker.stop();

    assertThat(count(connection, "analysis_job")).isZero();
    assertOneReportEach(ehr, inHand);
  }

  private static void awaitHeldBackResult(Connection connection) {
    patiently()
        .until(
            () ->
                count(
                        connection,
                        "pg_locks where objsubid = 1 and mode = 'ShareLock' and not granted")
                    > 0);
  }

  private static void execute(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  /** Makes any transaction that writes a report wait, with its locks, for this connection. */
  private static void holdBackResults(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(
          """
          select pg_advisory_lock(-7);
          create or replace function hold() returns trigger language plpgsql as
            'begin perform pg_advisory_lock_shared(-7); perform pg_advisory_unlock_shared(-7); return new; end';
          create or replace trigger hold before insert on resource for each row
            when (new.type = 'DiagnosticReport') execute function hold()\
          """);
    }
  }

  /** Leaves what three deaths of a worker would have left. */
  private static void markAsHavingKilledWorkers(Connection connection, Task task)
      throws SQLException {
    String job = References.to(task) + "/_history/1";
    try (Statement statement = connection.createStatement()) {
      statement.execute("insert into unfinished_analysis values ('" + job + "', 3)");
      statement.execute(
          "update analysis_job set consecutive_failures = 4 where task_instance = '" + job + "'");
    }
  }

  private List<Media> submit(Ehr ehr, int count) {
    return new ArrayList<>(
        IntStream.range(0, count).mapToObj(i -> ehr.submit(media(patient, wav(i)))).toList());
  }

  private static void assertOneReportEach(Ehr ehr, List<Media> accepted) {
    for (Media media : accepted) {
      ehr.awaitReport(media);
      assertThat(ehr.search(DiagnosticReport.class, "_summary=true&media=" + References.to(media)))
          .hasSize(1);
    }
  }

  private static long postmaster(RunningServer server) throws Exception {
    return Long.parseLong(
        Files.readAllLines(server.dataDirectory().resolve("postgres/data/postmaster.pid")).get(0));
  }

  private static int count(Connection connection, String rows) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery("select count(*) from " + rows)) {
      row.next();
      return row.getInt(1);
    }
  }
}
