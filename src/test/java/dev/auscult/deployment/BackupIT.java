package dev.auscult.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.Ports;
import dev.auscult.RunningServer;
import dev.auscult.store.References;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.apache.commons.io.FileUtils;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Follows docs/backup.md on the system's PostgreSQL, as the embedded one comes without pg_dump.
 * Auscult's role owns its database and is no superuser.
 */
@Tag("long")
class BackupIT {
  @TempDir Path folder;
  private final String servedPort = Integer.toString(Ports.next());
  private SystemPostgres postgres;

  @BeforeEach
  void startPostgres() throws IOException {
    postgres = new SystemPostgres(folder, "cluster");
    postgres.create("live", "restored");
  }

  @AfterEach
  void stopPostgres() throws IOException {
    if (postgres != null) {
      postgres.close();
    }
  }

  @Test
  void aBackupOfARunningServerRestoresTheSameReportsAndVerifies() throws Exception {
    String dump = folder.resolve("auscult.dump").toString();
    Media media;
    DiagnosticReport report;
    try (RunningServer live = RunningServer.start(settings("live"))) {
      media = Ehr.of(live).submit(Ehr.media(Ehr.newPatient(), Ehr.wav(1)));
      report = Ehr.of(live).awaitReport(media);
      Path audit = live.dataDirectory().resolve("audit");
      Ehr.patiently().until(() -> Files.exists(audit.resolve("checkpoint.json")));

      FileUtils.copyDirectory(
          audit.toFile(),
          folder.resolve("restored/audit").toFile(),
          file -> !file.getName().startsWith("."));
      postgres.run("pg_dump", "--format=custom", "--file=" + dump, "live");
    }

    postgres.run("pg_restore", "--no-owner", "--single-transaction", "--dbname=restored", dump);

    try (RunningServer restored = RunningServer.start(settings("restored"))) {
      Ehr ehr = Ehr.of(restored);
      assertThat(ehr.search(DiagnosticReport.class, "media=" + References.to(media)))
          .singleElement()
          .matches(found -> found.getIdPart().equals(report.getIdPart()));
      assertThat(ehr.read(DiagnosticReport.class, References.to(report)))
          .matches(report::equalsDeep);
      assertThat(ehr.awaitReport(ehr.submit(Ehr.media(Ehr.newPatient(), Ehr.wav(2)))).getResult())
          .isNotEmpty();
      RunningServer.Finished verify = restored.run("audit", "verify");
      assertThat(verify.status()).as(verify.out() + verify.err()).isZero();
    }
  }

  /** Both servers use one port, as reports name their attachments by the server's address. */
  private Map<String, String> settings(String database) {
    return Map.of(
        "AUSCULT_DB_URL",
        "jdbc:postgresql://127.0.0.1:" + postgres.port + "/" + database,
        "AUSCULT_DATA_DIR",
        folder.resolve(database).toString(),
        "AUSCULT_PORT",
        servedPort);
  }
}
