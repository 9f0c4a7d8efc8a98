package dev.auscult.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.auscult.Ehr;
import dev.auscult.Ports;
import dev.auscult.RunningServer;
import dev.auscult.store.References;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Follows docs/backup.md on the system's PostgreSQL, as the embedded one comes without pg_dump.
 * Auscult's role owns its database and is no superuser.
 */
class BackupIT {
  private static final File INSTALLED = new File("/usr/lib/postgresql");

  @TempDir Path folder;
  private final int port = Ports.next();
  private final String servedPort = Integer.toString(Ports.next());
  private Path programs;

  @BeforeEach
  void startPostgres() throws IOException {
    File[] versions = INSTALLED.listFiles(version -> new File(version, "bin/initdb").exists());
    assumeTrue(versions != null && versions.length > 0, "Debian's postgresql is not installed");
    programs = Stream.of(versions).max(Comparator.naturalOrder()).orElseThrow().toPath();
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
    postgres("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync");
    String options = "--options=-h 127.0.0.1 -k '' -p " + port;
    postgres("pg_ctl", "start", "--log=" + folder.resolve("log"), options);
    postgres("createuser", "--username=postgres", "auscult");
    postgres("createdb", "--username=postgres", "--owner=auscult", "live");
    postgres("createdb", "--username=postgres", "--owner=auscult", "restored");
  }

  @AfterEach
  void stopPostgres() throws IOException {
    if (Files.exists(folder.resolve("cluster/postmaster.pid"))) {
      postgres("pg_ctl", "stop", "--mode=immediate");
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
      postgres("pg_dump", "--format=custom", "--file=" + dump, "live");
    }

    postgres("pg_restore", "--no-owner", "--single-transaction", "--dbname=restored", dump);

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
        "jdbc:postgresql://127.0.0.1:" + port + "/" + database,
        "AUSCULT_DATA_DIR",
        folder.resolve(database).toString(),
        "AUSCULT_PORT",
        servedPort);
  }

  private void postgres(String program, String... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      command.addAll(List.of("setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"));
    }
    command.add(programs.resolve("bin").resolve(program).toString());
    command.addAll(List.of(arguments));
    Programs.output(
        Map.of(
            "PGDATA", folder.resolve("cluster").toString(),
            "PGHOST", "127.0.0.1",
            "PGPORT", Integer.toString(port),
            "PGUSER", "auscult",
            "LC_ALL", "C"),
        command);
  }
}
