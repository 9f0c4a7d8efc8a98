package dev.auscult.deployment;

import static dev.auscult.Ehr.entries;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.Receiver;
import dev.auscult.ReleasedDatabase;
import dev.auscult.RunningServer;
import dev.auscult.digest.Sha256;
import dev.auscult.store.Fhir;
import dev.auscult.store.Postgres;
import dev.auscult.store.References;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.Map;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Parameters;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the released build stored opens whole in this one. */
class UpgradeIT {
  @Test
  void aReleasedDatabaseIsServedFinishedReproducedAndVerified(@TempDir Path data) throws Exception {
    try (Postgres postgres = ReleasedDatabase.restore(data);
        Receiver receiver = new Receiver()) {
      try (Connection connection = postgres.connect()) {
        connection
            .createStatement()
            .execute("update subscription set endpoint = '" + receiver.url("/hook") + "'");
      }
      try (RunningServer server =
          RunningServer.start(
              Map.of(
                  "AUSCULT_DATA_DIR", data.toString(),
                  "AUSCULT_EHR_URL", receiver.url("/fhir"),
                  "AUSCULT_SUBSCRIBERS", receiver.url("/hook")))) {
        Ehr ehr = Ehr.of(server);
        assertThat(ReleasedDatabase.served())
            .hasSize(129)
            .allSatisfy(
                (version, sha256) ->
                    assertThat(Sha256.hex(ehr.get(version).asByteArray()))
                        .as(version)
                        .isEqualTo(sha256));

        server.awaitIdle();
        assertThat(ehr.search(Media.class, "patient=queued"))
            .hasSize(2)
            .allSatisfy(media -> assertThat(ehr.awaitReport(media).getResult()).isNotEmpty());
        assertThat(receiver.requests("/hook")).isNotEmpty();
        assertThat(
                receiver.requests("/fhir").stream()
                    .filter(request -> request.body().contains("Patient/waiting"))
                    .map(request -> (Bundle) Fhir.fromJson(request.body()))
                    .map(sent -> entries(sent, DiagnosticReport.class).get(0).getStatus().toCode()))
            .containsExactly("preliminary", "final");

        assertThat(
                ehr.search(
                    DiagnosticReport.class, "patient=reviewed,chosen,mistaken,moved,waiting"))
            .hasSize(5)
            .allSatisfy(
                report ->
                    assertThat(
                            ehr.read(Parameters.class, References.to(report) + "/$reproduce")
                                .getParameterBool("same"))
                        .isTrue());
        server.stop();
        RunningServer.Finished verify = server.run("audit", "verify");
        assertThat(verify.status()).as(verify.out() + verify.err()).isZero();
      }
    }
  }
}
