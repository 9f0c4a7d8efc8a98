package dev.auscult.jobs;

import static dev.auscult.Ehr.body;
import static dev.auscult.Ehr.media;
import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.patiently;
import static dev.auscult.Ehr.refusal;
import static dev.auscult.Ehr.wav;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.FhirValidation;
import dev.auscult.Receiver;
import dev.auscult.RunningServer;
import dev.auscult.store.Fhir;
import dev.auscult.store.References;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.codec.digest.DigestUtils;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Subscription;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What the server sends to others, and fetches from them. */
class DeliveryIT {
  private static final byte[] NOTHING = new byte[0];

  private static Receiver receiver;
  private static SecondFhirServer chart;
  private static RunningServer server;
  private static Ehr ehr;

  private final String patient = newPatient();

  @BeforeAll
  static void start() throws Exception {
    receiver = new Receiver();
    receiver.answer(
        "/token", 200, "{\"access_token\":\"granted\",\"expires_in\":3600}".getBytes(UTF_8));
    chart = new SecondFhirServer("granted");
    chart.start();
    server =
        RunningServer.start(
            Map.of(
                "AUSCULT_SUBSCRIBERS", receiver.url("/hooks"),
                "AUSCULT_AUDIO_SOURCES", receiver.url("/audio/"),
                "AUSCULT_EHR_URL", chart.base(),
                "AUSCULT_EHR_TOKEN_URL", receiver.url("/token"),
                "AUSCULT_EHR_CLIENT_ID", "auscult",
                "AUSCULT_EHR_CLIENT_SECRET", "secret"));
    ehr = Ehr.of(server);
  }

  @AfterAll
  static void stop() {
    server.close();
    chart.stop();
    receiver.close();
  }

  @Test
  void aWriteBackToAnEhrThatWasDownArrivesExactlyOnce() throws Exception {
    chart.stop();
    Media media = ehr.submit(media(patient, wav(70)));
    DiagnosticReport report = ehr.awaitReport(media);
    String failures = "subtype=delivery&outcome=8&entity=" + References.to(report);
    patiently().until(() -> !ehr.search(AuditEvent.class, failures).isEmpty());

    chart.start();
    awaitEmptyQueue();

    List<Bundle> arrived = chart.transactionsWith(References.to(report));
    assertThat(arrived).hasSize(1);
    assertThat(FhirValidation.errors(arrived.get(0))).isEmpty();
    assertThat(arrived.get(0).getEntry().stream().map(entry -> entry.getResource().fhirType()))
        .contains("Observation", "Provenance", "Device", "Media");
    assertThat(receiver.requests("/token"))
        .singleElement()
        .satisfies(
            grant -> {
              assertThat(grant.body()).isEqualTo("grant_type=client_credentials");
              assertThat(grant.headers().getFirst("Authorization"))
                  .isEqualTo("Basic YXVzY3VsdDpzZWNyZXQ=");
            });

    ehr.put(media.setStatus(Media.MediaStatus.ENTEREDINERROR));
    awaitEmptyQueue();
    assertThat(((DiagnosticReport) chart.current(References.to(report))).getStatus().toCode())
        .isEqualTo("entered-in-error");
  }

  @Test
  void aHookGetsAnEmptyPostOrAPutOfWhatMatchesUntilItIsDeleted() throws Exception {
    Subscription ping = subscribe("/hooks/ping", null);
    Subscription full = subscribe("/hooks/full", "application/fhir+json");
    ehr.awaitReport(ehr.submit(media(newPatient(), wav(71))));
    DiagnosticReport report = ehr.awaitReport(ehr.submit(media(patient, wav(71))));
    awaitEmptyQueue();

    assertThat(ping.getStatus().toCode()).isEqualTo("active");
    assertThat(FhirValidation.errors(full)).isEmpty();
    assertThat(ehr.get(References.to(full)).asString()).doesNotContain("hook-secret");
    assertThat(receiver.requests("/hooks/ping"))
        .singleElement()
        .matches(notice -> notice.method().equals("POST") && notice.body().isEmpty());
    Receiver.Request put = receiver.requests("/hooks/full").get(0);
    assertThat(put.method() + " " + put.path())
        .isEqualTo("PUT /hooks/full/" + References.to(report));
    assertThat(put.headers().getFirst("Authorization")).isEqualTo("Bearer hook-secret");
    assertThat(put.body()).contains(report.getConclusion());

    assertThat(ehr.request().delete(References.to(ping)).statusCode()).isIn(200, 204);
    body(ehr.put(full.setStatus(Subscription.SubscriptionStatus.OFF)), 200, Subscription.class);
    ehr.awaitReport(ehr.submit(media(patient, wav(71))));
    awaitEmptyQueue();
    assertThat(receiver.requests("/hooks/ping")).hasSize(1);
    assertThat(receiver.requests("/hooks/full")).hasSize(1);
    refusal(ehr.get(References.to(ping)), 410);
  }

  @Test
  void aSubscriberThatIsDownIsTriedForDaysAndCanThenBeRetriedByHand() throws Exception {
    receiver.answer("/hooks/down", 503, NOTHING);
    subscribe("/hooks/down", null);
    ehr.awaitReport(ehr.submit(media(patient, wav(72))));
    patiently().until(() -> receiver.requests("/hooks/down").size() >= 2);
    String failed = "status=failed&code=deliver&patient=" + patient;
    assertThat(ehr.search(Task.class, failed))
        .singleElement()
        .matches(task -> task.getBusinessStatus().getText().equals("Being retried"));

    // Stands in for three days of failures.
    patiently()
        .until(
            () ->
                server.count(
                        "with aged as (update delivery_job set task_data = '1099', execution_time ="
                            + " now() where not picked and task_instance like 'Subscription/%'"
                            + " returning 1) select count(*) from aged")
                    > 0);
    awaitEmptyQueue();
    Task task = ehr.search(Task.class, failed).get(0);
    assertThat(task.getBusinessStatus().getText()).isEqualTo("Not being retried");
    assertThat(task.getStatusReason().getText()).contains("503");
    assertThat(FhirValidation.errors(task)).isEmpty();

    int before = receiver.requests("/hooks/down").size();
    body(ehr.request().post(References.to(task) + "/$retry"), 200, Task.class);
    patiently().until(() -> receiver.requests("/hooks/down").size() > before);
    receiver.answer("/hooks/down", 204, NOTHING);
    awaitEmptyQueue();
    assertThat(receiver.requests("/hooks/down"))
        .filteredOn(notice -> notice.status() == 204)
        .hasSize(1);
    assertThat(ehr.read(Task.class, References.to(task)).getStatus())
        .isEqualTo(Task.TaskStatus.COMPLETED);
  }

  @Test
  void aSubscriberThatHangsDelaysNoOther() {
    CountDownLatch release = receiver.hang("/hooks/hung");
    try {
      for (String path : List.of("/hooks/hung-1", "/hooks/hung-2", "/hooks/prompt")) {
        body(
            ehr.post(subscription(path, null).setCriteria("Observation?patient=" + patient)),
            201,
            Subscription.class);
      }
      IntStream.range(0, 4).forEach(i -> ehr.awaitReport(ehr.submit(media(patient, wav(74)))));
      int results = ehr.search(Observation.class, "patient=" + patient).size();

      assertThat(results).isGreaterThan(2 * ReceiverSlots.PER_RECEIVER);
      // Less than the 30 s after which a hanging request gives its thread back.
      patiently()
          .atMost(Duration.ofSeconds(20))
          .until(() -> receiver.requests("/hooks/prompt").size() == results);
      assertThat(receiver.requests("/hooks/hung-1").size()).isLessThan(results);
    } finally {
      release.countDown();
    }
    awaitEmptyQueue();
  }

  @Test
  void aFailedNoticeOfAMediaDoesNotHideItsAnalysis() {
    receiver.answer("/hooks/media", 500, NOTHING);
    body(
        ehr.post(subscription("/hooks/media", null).setCriteria("Media?patient=" + patient)),
        201,
        Subscription.class);
    Media media = ehr.submit(media(patient, wav(75)));
    patiently().until(() -> !ehr.search(Task.class, "code=deliver&patient=" + patient).isEmpty());

    assertThat(ehr.awaitReport(media).getResult()).isNotEmpty();
    receiver.answer("/hooks/media", 200, NOTHING);
    awaitEmptyQueue();
  }

  @Test
  void aSubscriptionIsOffOnceItsEndHasPassed() {
    Subscription past =
        subscription("/hooks/past", null).setEnd(Date.from(Instant.now().minusSeconds(1)));
    Subscription soon =
        subscription("/hooks/soon", null).setEnd(Date.from(Instant.now().plusSeconds(4)));

    Subscription stored = body(ehr.post(soon), 201, Subscription.class);
    assertThat(stored.getStatus().toCode()).isEqualTo("active");
    assertThat(body(ehr.post(past), 201, Subscription.class).getStatus().toCode()).isEqualTo("off");
    patiently()
        .until(
            () ->
                ehr.search(Subscription.class, "status=active&_id=" + stored.getIdPart())
                    .isEmpty());
    assertThat(ehr.read(Subscription.class, References.to(stored)).getStatus().toCode())
        .isEqualTo("off");
  }

  @Test
  void fetchedAudioMayComeInAFhirBinaryOrGzipped() throws Exception {
    byte[] audio = wav(76);
    Binary binary = new Binary().setContentType("audio/wav").setData(audio);
    byte[] json = Fhir.toJson(binary).getBytes(UTF_8);
    byte[] xml = Fhir.context().newXmlParser().encodeResourceToString(binary).getBytes(UTF_8);
    Media media = media(patient, null);
    media.getContent().setUrl(receiver.url("/audio/wrapped")).setSize(audio.length);

    for (byte[] answer : List.of(json, xml, gzip(audio), gzip(json))) {
      receiver.answer("/audio/wrapped", 200, answer);
      assertThat(ehr.submit(media).getContent().getHash()).isEqualTo(DigestUtils.sha1(audio));
    }
    receiver.answer("/audio/wrapped", 200, gzip(new byte[50 << 20]));
    assertThat(refusal(ehr.post(media), 422)).contains("content.size");
    receiver.answer(
        "/audio/wrapped", 200, Fhir.toJson(new Patient().setActive(true)).getBytes(UTF_8));
    assertThat(refusal(ehr.post(media), 422)).contains("neither audio nor a FHIR Binary");
  }

  private static byte[] gzip(byte[] bytes) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
      out.write(bytes);
    }
    return packed.toByteArray();
  }

  @Test
  void onlyListedAddressesAndWellFormedHooksAreAccepted() {
    for (String path : List.of("/other", "/hooks-2", "/hooks/../token")) {
      assertThat(refusal(ehr.post(subscription(path, null)), 422)).contains("AUSCULT_SUBSCRIBERS");
    }
    refusal(ehr.post(subscription("/hooks", null).setCriteria("DiagnosticReport?patiant=p1")), 422);
    refusal(ehr.post(subscription("/hooks", null).setCriteria("AuditEvent")), 422);
    Subscription smuggling = subscription("/hooks", null);
    smuggling.getChannel().addHeader("X-One: a\r\nX-Two: b");
    refusal(ehr.post(smuggling), 422);
  }

  @Test
  void audioIsFetchedFromAListedAddressAndNowhereThatItRedirectsTo() {
    receiver.answer("/audio/good", 200, wav(73));
    receiver.answer("/audio/moved", 302, NOTHING);
    receiver.answer("/audio/busy", 503, NOTHING);
    Media media = media(patient, null);

    media.getContent().setUrl(receiver.url("/audio/good"));
    assertThat(ehr.awaitReport(ehr.submit(media)).getResult()).isNotEmpty();
    assertThat(receiver.requests("/audio/good").get(0).headers())
        .doesNotContainKey("Authorization");
    media.getContent().setSize(100);
    assertThat(refusal(ehr.post(media), 422)).contains("content.size");
    media.getContent().setUrl(receiver.url("/audio/moved"));
    assertThat(refusal(ehr.post(media), 422)).contains("302");
    media.getContent().setUrl(receiver.url("/audio/busy"));
    refusal(ehr.post(media), 502);
    media.getContent().setUrl(receiver.url("/elsewhere"));
    refusal(ehr.post(media), 422);
    assertThat(receiver.requests("/elsewhere")).isEmpty();
  }

  private Subscription subscribe(String path, @Nullable String payload) {
    return body(ehr.post(subscription(path, payload)), 201, Subscription.class);
  }

  private Subscription subscription(String path, @Nullable String payload) {
    Subscription subscription =
        new Subscription().setCriteria("DiagnosticReport?patient=" + patient);
    subscription
        .setStatus(Subscription.SubscriptionStatus.REQUESTED)
        .getChannel()
        .setType(Subscription.SubscriptionChannelType.RESTHOOK)
        .setEndpoint(receiver.url(path))
        .setPayload(payload)
        .addHeader("Authorization: Bearer hook-secret");
    return subscription;
  }

  private static void awaitEmptyQueue() {
    server.awaitIdle();
  }
}
