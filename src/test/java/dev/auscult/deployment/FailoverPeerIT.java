package dev.auscult.deployment;

import static dev.auscult.Ehr.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.RunningServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The primary changes places with a synchronous standby, and back, while recordings arrive. */
class FailoverPeerIT {
  private static final int RECORDINGS = 90;

  @Test
  void writesResumeOnTheNewPrimaryAndNothingAcknowledgedIsLost(@TempDir Path folder)
      throws Exception {
    try (SystemPostgres first = new SystemPostgres(folder, "first");
        SystemPostgres second = new SystemPostgres(folder, "second")) {
      first.create("auscult");
      follow(second, first);
      String url =
          "jdbc:postgresql://127.0.0.1:%d,127.0.0.1:%d/auscult".formatted(first.port, second.port);
      try (RunningServer server = RunningServer.start(Map.of("AUSCULT_DB_URL", url))) {
        Ehr ehr = Ehr.of(server);
        RetryingSender sender = new RetryingSender(List.of(server));
        sender.send(
            RECORDINGS,
            List.of(() -> switchOver(first, second, ehr), () -> fence(second, first, ehr)));

        server.awaitIdle();
        assertThat(sender.acknowledged)
            .hasSize(RECORDINGS)
            .doesNotHaveDuplicates()
            .allSatisfy(
                id ->
                    assertThat(ehr.search(DiagnosticReport.class, "_summary=true&media=" + id))
                        .hasSize(1));
        server.stop();
        RunningServer.Finished verify = server.run("audit", "verify");
        assertThat(verify.status()).as(verify.out() + verify.err()).isZero();
      }
    }
  }

  /** A worker that read from a demoted node would not find a new Task, and would drop its job. */
  @Test
  void noWorkIsBegunOnAFencedNodeHoweverLatelyItsConnectionWasUsed(@TempDir Path folder)
      throws Exception {
    try (SystemPostgres node = new SystemPostgres(folder, "node")) {
      node.create("auscult");
      String url = "jdbc:postgresql://127.0.0.1:%d/auscult".formatted(node.port);
      try (RunningServer server =
          RunningServer.start(Map.of("AUSCULT_DB_URL", url, "AUSCULT_ROLE", "api"))) {
        Ehr ehr = Ehr.of(server);
        node.execute("alter system set log_statement = 'all'", "select pg_reload_conf()");
        for (String fenced : List.of("first", "second", "third")) {
          patiently().until(() -> ehr.get("Patient/before-" + fenced).statusCode() == 404);
          node.execute("alter system set default_transaction_read_only = on");
          ehr.get("Patient/before-" + fenced);
          node.execute("select pg_reload_conf(), pg_sleep(0.1)");

          assertThat(ehr.get("Patient/after-" + fenced).statusCode()).isEqualTo(503);
          assertThat(node.log()).contains("before-" + fenced).doesNotContain("after-" + fenced);
          node.execute(
              "alter system reset default_transaction_read_only", "select pg_reload_conf()");
        }
      }
    }
  }

  /** The old primary comes back as a standby, at the first address that the server knows. */
  private static void switchOver(SystemPostgres old, SystemPostgres next, Ehr ehr) {
    try {
      old.execute(
          "alter system set primary_conninfo = 'host=127.0.0.1 user=postgres port="
              + next.port
              + "'");
      old.run("pg_ctl", "stop", "--mode=fast");
      Files.createFile(old.data.resolve("standby.signal"));
      old.start();
      assertThat(ehr.post(new Patient()).statusCode()).as("With no primary").isEqualTo(503);
      next.execute("alter system set synchronous_standby_names = '*'", "select pg_reload_conf()");
      next.run("pg_ctl", "promote");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    awaitWrite(ehr);
  }

  /** The old primary is made read-only, and keeps its connections open. */
  private static void fence(SystemPostgres old, SystemPostgres next, Ehr ehr) {
    try {
      old.execute("alter system set default_transaction_read_only = on", "select pg_reload_conf()");
      // Commits that are under way must reach the standby before it leaves.
      old.execute(
          """
          do $$ begin while exists (select from pg_stat_activity where backend_xid is not null) loop
            perform pg_sleep(0.1), pg_stat_clear_snapshot(); end loop; end $$
          """);
      next.execute("alter system reset synchronous_standby_names", "select pg_reload_conf()");
      next.run("pg_ctl", "promote");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    awaitWrite(ehr);
  }

  private static void follow(SystemPostgres standby, SystemPostgres primary) throws IOException {
    primary.run(
        "pg_basebackup",
        "--username=postgres",
        "--pgdata=" + standby.data,
        "--write-recovery-conf",
        "--checkpoint=fast",
        "--no-sync");
    standby.start();
    primary.execute("alter system set synchronous_standby_names = '*'", "select pg_reload_conf()");
  }

  private static void awaitWrite(Ehr ehr) {
    long start = System.nanoTime();
    patiently()
        .atMost(Duration.ofSeconds(30))
        .until(() -> ehr.post(new Patient().setActive(true)).statusCode() == 201);
    System.out.printf("Writes resumed after %.1f s%n", (System.nanoTime() - start) / 1e9);
  }
}
