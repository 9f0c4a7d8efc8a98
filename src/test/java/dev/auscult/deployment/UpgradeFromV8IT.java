package dev.auscult.deployment;

import static dev.auscult.Ehr.entries;
import static dev.auscult.Ehr.patiently;
import static dev.auscult.ReleasedDatabase.V8;
import static dev.auscult.erasure.Erasures.call;
import static dev.auscult.erasure.Erasures.reproduces;
import static dev.auscult.erasure.Erasures.tablesBesideTheTrailHolding;
import static dev.auscult.erasure.Erasures.verified;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.MemoryBucket;
import dev.auscult.Receiver;
import dev.auscult.RunningServer;
import dev.auscult.digest.Sha256;
import dev.auscult.hl7.ResultReceiver;
import dev.auscult.store.Fhir;
import dev.auscult.store.Jdbc;
import dev.auscult.store.Postgres;
import io.restassured.RestAssured;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.apache.pdfbox.Loader;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.text.PDFTextStripper;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * Today's build opens what the release with schema V8 stored, and finishes the work that it left.
 * The fixture's README describes each patient.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class UpgradeFromV8IT {
  private static final String BY_NUMBER = "patient:identifier=urn:example:mrn|";

  @TempDir static Path data;
  private static Postgres postgres;
  private static MemoryBucket bucket;
  private static Receiver receiver;
  private static ResultReceiver hl7;
  private static RunningServer server;
  private static Ehr ehr;

  @BeforeAll
  static void upgrade() throws Exception {
    bucket = new MemoryBucket();
    bucket.objects.putAll(V8.objects());
    receiver = new Receiver();
    hl7 = new ResultReceiver();
    hl7.start();
    postgres = V8.restore(data);
    try (Connection connection = postgres.connect()) {
      Jdbc.update(connection, "update subscription set endpoint = ?", receiver.url("/hook"));
      assertThat(Jdbc.texts(connection, "select task_name from analysis_job"))
          .containsOnly("analyze", "examination", "monitor-earlier", "reproduce", "shadow");
    }
    Map<String, String> settings = bucket.settings();
    settings.putAll(
        Map.of(
            "AUSCULT_DATA_DIR",
            data.toString(),
            "AUSCULT_EHR_URL",
            receiver.url("/fhir"),
            "AUSCULT_SUBSCRIBERS",
            receiver.url("/hook"),
            "AUSCULT_HL7_URL",
            "mllp://127.0.0.1:" + hl7.port,
            "AUSCULT_HL7_AUTHORITIES",
            "urn:example:mrn=HOSP",
            "AUSCULT_SHADOW_MODELS_DIR",
            "models/auscultnet",
            "AUSCULT_ALLOW_PURGE",
            "true"));
    server = RunningServer.start(settings);
    ehr = Ehr.of(server);
    server.awaitIdle();
  }

  @AfterAll
  static void stop() throws IOException {
    if (server != null) {
      server.close();
    }
    postgres.close();
    hl7.close();
    receiver.close();
    bucket.close();
  }

  @Test
  void everyVersionIsServedByteForByte() throws IOException {
    assertThat(V8.served()).hasSize(554);
    UpgradeIT.assertServedAsBefore(V8, ehr);
  }

  @Test
  void reportsReproduceFromTheDatabaseAndFromTheBucket() {
    assertThat(reports("patient=reviewed,examined"))
        .as("An old recording, two sites and their examination")
        .hasSize(4)
        .allMatch(report -> reproduces(ehr, report));
    assertThat(reports(BY_NUMBER + "8002")).hasSize(2).allMatch(report -> reproduces(ehr, report));
  }

  @Test
  void theSignedExaminationStaysSigned() {
    assertThat(statuses("code=lung-examination&based-on=ServiceRequest/examined"))
        .containsExactly("final");
  }

  @Test
  void theWaitingDeliveriesLeaveInOrderAndNoneIsRepeated() {
    assertThat(
            receiver.requests("/fhir").stream()
                .filter(request -> request.body().matches("(?s).*Patient/(undelivered|blind).*"))
                .map(request -> (Bundle) Fhir.fromJson(request.body()))
                .map(sent -> entries(sent, DiagnosticReport.class).get(0).getStatus().toCode()))
        .containsExactly("preliminary", "final");
    assertThat(hl7.of("8009"))
        .map(sent -> sent.message().lines().filter(it -> it.startsWith("OBR|")).toList().get(0))
        .map(obr -> obr.split("\\|", -1)[25])
        .containsExactly("P", "F");
    assertThat(hl7.of("8007")).isEmpty();
    assertThat(receiver.requests("/hook")).hasSize(2);
    assertThat(ehr.search(Task.class, "code=deliver&status=failed")).isEmpty();
  }

  @Test
  void theHoldStillBlocksAPurge() {
    assertThat(Ehr.refusal(call(ehr, "Patient/held/$purge", "reason", "Request 3"), 409))
        .contains("legal hold");
    assertThat(ehr.search(Media.class, "patient=held")).hasSize(1);
  }

  @Test
  void thePurgedPatientStaysGone() throws SQLException {
    String id = "01a2caec-7b68-75f2-a832-be15365eef59";
    String audio = "d99d364afcea6e20047e739ef196cdd0f9796f01a23481fcbaddbf3a7da0433f";

    assertThat(ehr.search(AuditEvent.class, "subtype=purge&patient=Patient/" + id))
        .map(AuditEvent::getOutcomeDesc)
        .contains("Completed");
    assertThat(ehr.get("Patient/" + id).statusCode()).isEqualTo(404);
    assertThat(ehr.search(Patient.class, "identifier=8003")).isEmpty();
    assertThat(tablesBesideTheTrailHolding(server, id, audio, "8003^^^HOSP")).isEmpty();
  }

  @Test
  void theUnfinishedPurgeDeletesItsObjectAndCompletes() throws IOException {
    String audio = "6150a71a0612f05bcb08a96cd4754d6e7af289b44a105959ed631bf9c04bdb08";
    assertThat(V8.objects().values()).map(Sha256::hex).contains(audio);

    patiently()
        .untilAsserted(
            () ->
                assertThat(ehr.search(AuditEvent.class, "subtype=purge&patient=Patient/purging"))
                    .map(AuditEvent::getOutcomeDesc)
                    .contains("Completed"));

    assertThat(bucket.objects.values())
        .map(Sha256::hex)
        .hasSize(V8.objects().size() - 1)
        .doesNotContain(audio);
  }

  @Test
  void eitherNumberOfAMergedPatientFindsBothReports() {
    assertThat(statuses(BY_NUMBER + "8001")).containsExactlyInAnyOrder("final", "preliminary");
    assertThat(statuses(BY_NUMBER + "8002")).containsExactlyInAnyOrder("final", "preliminary");
  }

  @Test
  void theWaitingBlindReviewStillHidesTheAnswerAndTheFinishedOneIsKept() {
    DiagnosticReport blind = reports("patient=blind").get(0);
    String answer = blind.getConclusion().substring(0, blind.getConclusion().indexOf('.'));

    assertThat(page(blind)).contains("What do you hear?").doesNotContain(answer);
    assertThat(page(reports("patient=heard").get(0)))
        .contains("Heard in the blind review Wheeze Not detected");
  }

  @Test
  void eachQueuedAnalysisGivesOneReportWhateverHappenedToItBefore() {
    assertThat(List.of("fresh", "outage", "faulted", "interrupted"))
        .allSatisfy(
            patient -> assertThat(statuses("patient=" + patient)).containsExactly("preliminary"));
    assertThat(reports("patient=held")).as("The report, and that of $reanalyze").hasSize(2);
  }

  @Test
  void theExaminationTakesInItsLastSite() {
    patiently()
        .untilAsserted(
            () ->
                assertThat(statuses("code=lung-examination&based-on=ServiceRequest/unfinished"))
                    .containsExactly("preliminary"));
  }

  @Test
  void anExaminationKeepsTheSummaryRuleThatItBeganWith() throws IOException {
    theExaminationTakesInItsLastSite();
    for (String order : List.of("examined", "unfinished")) {
      DiagnosticReport report =
          reports("code=lung-examination&based-on=ServiceRequest/" + order).get(0);
      byte[] bytes = ehr.get("DiagnosticReport/" + report.getIdPart() + "/$pdf").asByteArray();
      try (PDDocument pdf = Loader.loadPDF(bytes)) {
        assertThat(new PDFTextStripper().getText(pdf)).contains("Summary rule lone-site 1");
      }
    }
  }

  @Test
  void theQueuedReproductionShadowRunsAndBackfillLeaveTheirResults() {
    assertThat(
            server.count(
                "select count(*) from reproduction where cast(answer as json) #>> '{reproduction}' is not null"))
        .isOne();
    // These are the ids of the recordings of the patients blind and undelivered.
    assertThat(
            server.count(
                "select count(*) from model_answer where shadow and recording in (12, 13)"))
        .isEqualTo(2);
    String chosen = "select count(*) from monitored_recording where media_id = 'chosen-2'";
    assertThat(server.count(chosen)).isOne();
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void theTrailVerifiesAndNothingHasFailed() {
    server.stop();

    assertThat(verified(server)).contains("Erased");
    assertThat(server.errors()).isEmpty();
  }

  private static List<DiagnosticReport> reports(String query) {
    return ehr.search(DiagnosticReport.class, query);
  }

  private static List<String> statuses(String query) {
    return reports(query).stream().map(report -> report.getStatus().toCode()).toList();
  }

  /** The words on a report's page in the console, on one line. */
  private static String page(DiagnosticReport report) {
    return RestAssured.get(server.root() + "/console/reports/" + report.getIdPart())
        .asString()
        .replaceAll("<[^>]*>", " ")
        .replaceAll("[\\s\u00a0]+", " ");
  }
}
