package dev.auscult.erasure;

import static dev.auscult.erasure.Erasures.call;
import static dev.auscult.erasure.Erasures.download;
import static dev.auscult.erasure.Erasures.tablesHolding;
import static dev.auscult.erasure.Erasures.traces;
import static dev.auscult.erasure.Erasures.verified;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.FhirValidation;
import dev.auscult.Receiver;
import dev.auscult.RunningServer;
import dev.auscult.report.ErasedAudio;
import dev.auscult.store.Ids;
import dev.auscult.store.References;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Subscription;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Recordings are made under no retention, and the server then comes back with a period that they
 * have all passed.
 */
@Tag("long")
class RetentionIT {
  private static final byte[] AUDIO = Ehr.wav(1);
  private static final byte[] HELD = Ehr.wav(2);

  private static Receiver subscriber;
  private static RunningServer server;
  private static Ehr ehr;
  private static Media media;
  private static Media moving;
  private static Media held;
  private static Media sharesHeldAudio;
  private static String unattached;
  private static DiagnosticReport report;

  @BeforeAll
  static void recordAndExpire() throws IOException {
    subscriber = new Receiver();
    server =
        RunningServer.start(
            Map.of(
                "AUSCULT_SUBSCRIBERS",
                subscriber.url("/hook"),
                "AUSCULT_BLIND_REVIEW_PERCENT",
                "100"));
    ehr = Ehr.of(server);
    Subscription hook =
        new Subscription()
            .setStatus(Subscription.SubscriptionStatus.REQUESTED)
            .setCriteria("DiagnosticReport?patient=Patient/p1");
    hook.getChannel()
        .setType(Subscription.SubscriptionChannelType.RESTHOOK)
        .setEndpoint(subscriber.url("/hook"));
    ehr.post(hook).then().statusCode(201);
    media = ehr.submit(Ehr.media("Patient/p1", AUDIO));
    moving = ehr.submit(Ehr.media("Patient/p2", Ehr.wav(3)));
    held = ehr.submit(Ehr.media("Patient/held", HELD));
    sharesHeldAudio = ehr.submit(Ehr.media("Patient/p3", HELD));
    unattached =
        ehr.post(new Binary().setContentType("audio/wav").setData(Ehr.wav(4))).header("Location");
    call(ehr, "Patient/held/$hold", "reason", "Case 1").then().statusCode(200);
    report = ehr.awaitReport(media);
    server.awaitIdle();
    int notices = subscriber.requests("/hook").size();
    server.stop();

    server.restart(Map.of("AUSCULT_AUDIO_RETENTION", "1 second"));
    Ehr.patiently()
        .until(
            () ->
                server.count(
                        "select count(*) from version_with_audio where patient is distinct from 'Patient/held'")
                    == 0);
    server.awaitIdle();
    assertThat(subscriber.requests("/hook")).as("An old report is no news").hasSize(notices);
  }

  @AfterAll
  static void theChainVerifies() {
    try {
      assertThat(verified(server)).containsPattern("the audio alone of [1-9]");
      assertThat(server.log()).doesNotContain("ERROR");
    } finally {
      server.close();
      subscriber.close();
    }
  }

  @Test
  void theAudioIsGoneAndItsReportStaysAndSaysSo() throws Exception {
    DiagnosticReport now = ehr.read(DiagnosticReport.class, References.to(report));

    assertThat(tablesHolding(server, traces(AUDIO)[3])).isEmpty();
    assertThat(Ehr.refusal(download(ehr, media), 410)).isEqualTo(ErasedAudio.REASON);
    ehr.get(media.getContent().getUrl() + "/_history/1").then().statusCode(410);
    ehr.get(References.withoutVersion(unattached)).then().statusCode(410);
    assertThat(now.getConclusion())
        .startsWith(report.getConclusion().lines().findFirst().orElseThrow());
    assertThat(List.of(now, ehr.review(now, "confirm"))).allSatisfy(RetentionIT::saysSo);
    assertThat(FhirValidation.errors(now)).isEmpty();
    assertThat(Ehr.refusal(ehr.get(References.to(report) + "/$reproduce"), 422))
        .contains(ErasedAudio.REASON);
    ehr.get(References.to(report) + "/$pdf").then().statusCode(200);
    assertThat(
            ehr.search(
                AuditEvent.class,
                "subtype=retention&patient=Patient/p1&entity=" + References.to(media)))
        .singleElement()
        .extracting(AuditEvent::getOutcomeDesc)
        .isEqualTo("Audio is kept for 1 second");
  }

  @Test
  void theConsoleShowsTheReportWithoutAPlayerOrABlindReview() {
    String page = server.root() + "/console/reports/" + report.getIdPart();

    assertThat(ehr.get(page).asString()).contains(ErasedAudio.REASON).doesNotContain("<audio");
    String received = Ids.timeOf(media.getIdPart()).orElseThrow().toString().substring(0, 19);
    assertThat(ehr.get(page).asString()).contains(received);
    ehr.get(page + "/spectrogram.png").then().statusCode(200);
    ehr.get(page + "/audio.wav").then().statusCode(410);
  }

  @Test
  void aCorrectionBringsNoAudioBackAndAMoveStillWithdrawsTheReport() {
    Media again =
        Ehr.media("Patient/p2", Ehr.wav(3)).setBodySite(new CodeableConcept().setText("Left base"));
    Media corrected = Ehr.body(ehr.put(again.setId(References.to(moving))), 200, Media.class);
    String reports = "media=" + References.to(moving);

    assertThat(corrected.getContent().getUrl()).isNull();
    assertThat(ErasedAudio.isMarked(corrected)).isTrue();
    assertThat(ehr.search(DiagnosticReport.class, reports + "&status=preliminary"))
        .singleElement()
        .satisfies(RetentionIT::saysSo);

    ehr.put(corrected.setSubject(new Reference("Patient/p4"))).then().statusCode(200);
    assertThat(ehr.search(DiagnosticReport.class, reports))
        .map(it -> it.getStatus().toCode())
        .containsExactly("entered-in-error");
  }

  @Test
  void aLegalHoldKeepsThePatientsAudioUntilItIsReleased() throws Exception {
    assertThat(download(ehr, held).asByteArray()).isEqualTo(HELD);
    download(ehr, sharesHeldAudio).then().statusCode(410);

    call(ehr, "Patient/held/$release", "reason", "Closed").then().statusCode(200);

    Ehr.patiently().until(() -> download(ehr, held).statusCode() == 410);
    assertThat(tablesHolding(server, traces(HELD)[3])).isEmpty();
  }

  @Test
  void aNewRecordingGetsItsReportFirst() {
    Media fresh = ehr.submit(Ehr.media("Patient/p5", Ehr.wav(5)));

    assertThat(ehr.awaitReport(fresh).getResult()).isNotEmpty();
    Ehr.patiently().until(() -> download(ehr, fresh).statusCode() == 410);
  }

  private static void saysSo(DiagnosticReport report) {
    assertThat(report.getConclusion()).containsOnlyOnce(ErasedAudio.REASON);
    assertThat(report.getPresentedForm())
        .hasSize(2)
        .allSatisfy(
            form ->
                assertThat(new String(form.getData(), UTF_8)).containsOnlyOnce(ErasedAudio.REASON));
  }
}
