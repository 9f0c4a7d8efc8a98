package dev.auscult.api;

import static dev.auscult.Ehr.body;
import static dev.auscult.Ehr.media;
import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.refusal;
import static dev.auscult.Ehr.wav;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.RunningServer;
import dev.auscult.digest.Sha256;
import dev.auscult.store.Fhir;
import dev.auscult.store.Ids;
import dev.auscult.store.References;
import io.restassured.response.Response;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.util.Base64;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.codec.digest.DigestUtils;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The ways in which a recording can arrive, and the rules of create and update. */
class IntakeIT {
  private final RunningServer server = RunningServer.shared();
  private final Ehr ehr = Ehr.of(server);
  private final String patient = newPatient();
  private final byte[] audio = wav(10);

  @Test
  void parallelPostsWithOneConditionMakeOneMediaAndOneAnalysis() throws Exception {
    Media media = media(patient, audio);
    String value = media.addIdentifier().setSystem("urn:ehr").setValue(Ids.next()).getValue();
    String json = Fhir.toJson(media);

    List<Response> answers =
        Ehr.inParallel(
            12,
            () ->
                ehr.request()
                    .header("If-None-Exist", "identifier=urn:ehr|" + value)
                    .body(json)
                    .post("Media"));

    assertThat(answers).filteredOn(answer -> answer.statusCode() == 201).hasSize(1);
    assertThat(answers).filteredOn(answer -> answer.statusCode() == 200).hasSize(11);
    assertThat(answers.stream().map(answer -> answer.jsonPath().getString("id")).distinct())
        .hasSize(1);
    ehr.awaitReport(ehr.search(Media.class, "patient=" + patient).get(0));
    assertThat(ehr.search(Task.class, "patient=" + patient)).hasSize(1);
    assertThat(ehr.search(DiagnosticReport.class, "patient=" + patient)).hasSize(1);
    ehr.submit(media);
    refusal(
        ehr.request().header("If-None-Exist", "identifier=" + value).body(json).post("Media"), 412);
    refusal(ehr.request().header("If-None-Exist", "identifer=x").body(json).post("Media"), 400);
  }

  @Test
  void aRawUploadIsServedBackAsItCameAndStoredOnce() throws Exception {
    Response upload =
        ehr.request().contentType("application/octet-stream").body(audio).post("Binary");
    assertThat(upload.statusCode()).isEqualTo(201);
    Media pointing = media(patient, null);
    pointing.getContent().setUrl(upload.header("Location"));
    Media media = ehr.submit(pointing);
    ehr.submit(media(patient, audio));
    String binary = media.getContent().getUrl();

    ehr.awaitReport(media);
    assertThat(media.getContent().getHash()).isEqualTo(DigestUtils.sha1(audio));
    assertThat(ehr.get(binary).asByteArray()).isEqualTo(audio);
    assertThat(ehr.get(binary).contentType()).isEqualTo("audio/wav");
    assertThat(
            body(ehr.request().accept("application/fhir+json").get(binary), 200, Binary.class)
                .getData())
        .isEqualTo(audio);
    assertThat(ehr.request().accept("audio/wav").get(binary + "?_format=xml").asString())
        .startsWith("<Binary");
    assertThat(ehr.get("Media?patient=" + patient).asString()).doesNotContain("\"data\"");
    try (var postgres = server.database();
        var connection = postgres.connect();
        PreparedStatement copies =
            connection.prepareStatement(
                "select count(*) from audio where sha256(content) = decode(?, 'hex')")) {
      copies.setString(1, Sha256.hex(audio));
      ResultSet count = copies.executeQuery();
      assertThat(count.next() && count.getInt(1) == 1).isTrue();
    }
  }

  @Test
  void theAttachmentsSizeHashAndAddressAreChecked() {
    Media media = media(patient, audio);
    media.getContent().setSize(audio.length + 1);
    assertThat(refusal(ehr.post(media), 422)).contains("content.size");
    media.getContent().setSize(audio.length).setHash(DigestUtils.sha1("other"));
    assertThat(refusal(ehr.post(media), 422)).contains("content.hash");
    media.getContent().setHash(DigestUtils.sha1(audio)).setContentType("image/png");
    assertThat(ehr.submit(media).getContent().getContentType()).isEqualTo("audio/wav");
    media.getContent().setDataElement(null).setUrl("Binary/unknown");
    assertThat(refusal(ehr.post(media), 422)).contains("no Binary");
    media.getContent().setUrl(server.root() + "/q/health");
    assertThat(refusal(ehr.post(media), 422)).contains("AUSCULT_AUDIO_SOURCES");
  }

  @Test
  void aBodyIsReadHoweverItWasSaved() throws Exception {
    Media media = media(patient, audio);
    media.getSubject().setDisplay("Zoë Müller");
    String json = Fhir.toJson(media);
    String xml = Fhir.context().newXmlParser().encodeResourceToString(media);
    String base64 = Base64.getEncoder().encodeToString(audio);
    String wrapped = base64.replaceAll("(.{75})", "$1\r\n");
    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (GZIPOutputStream gzip = new GZIPOutputStream(zipped)) {
      gzip.write(json.getBytes(UTF_8));
    }

    List<Response> answers =
        List.of(
            post(("\ufeff" + json).getBytes(UTF_8)),
            post(json.getBytes(UTF_16)),
            post(json.replace(base64, wrapped.replace("\r\n", "\\r\\n")).getBytes(UTF_8)),
            post(json.replace(base64, wrapped).getBytes(UTF_8)),
            post(json.replace("/", "\\/").replace("+", "\\u002B").getBytes(UTF_8)),
            post(("\ufeff" + xml.replace(base64, wrapped)).getBytes(UTF_8)),
            ehr.request()
                .header("Content-Encoding", "gzip")
                .body(zipped.toByteArray())
                .post("Media"),
            ehr.request().body(new ByteArrayInputStream(json.getBytes(UTF_8))).post("Media"));

    assertThat(answers)
        .allSatisfy(
            answer -> {
              Media stored = body(answer, 201, Media.class);
              assertThat(stored.getContent().getHash()).isEqualTo(DigestUtils.sha1(audio));
              assertThat(stored.getSubject().getDisplay()).isEqualTo("Zoë Müller");
            });
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2016",
        "2016-12",
        "2016-12-31",
        "2016-12-31T09:30:00Z",
        "2016-12-31T09:30:00.5-03:30",
        "2016-12-31T09:30:00.123456789+14:00",
        "2016-12-31T23:59:60Z"
      })
  void everySpellingOfADateIsKeptAndFound(String date) {
    Media media = ehr.submit(media(patient, audio).setCreated(new DateTimeType(date)));

    assertThat(media.getCreated().primitiveValue()).isEqualTo(date);
    assertThat(ehr.awaitReport(media).getEffective().primitiveValue()).isEqualTo(date);
    assertThat(ehr.search(DiagnosticReport.class, "date=" + date + "&patient=" + patient))
        .hasSize(1);
  }

  @Test
  void whatWouldBeLostOrMisreadIsRefused() {
    String json = Fhir.toJson(media(patient, audio).setCreated(new DateTimeType("2026-03-14")));
    assertThat(refusal(post(json.replace("subject", "subjet").getBytes(UTF_8)), 400))
        .contains("subjet");
    assertThat(refusal(post(json.replace("03-14", "03-14T09:30:00").getBytes(UTF_8)), 422))
        .contains("zone");
    refusal(post(json.replace("03-14", "14-03").getBytes(UTF_8)), 400);
    refusal(
        post(json.replace("\"status\"", "\"duration\":1e999999999,\"status\"").getBytes(UTF_8)),
        400);
    refusal(post(Fhir.toJson(new Patient().setActive(true)).getBytes(UTF_8)), 400);
    refusal(post(new byte[0]), 400);
    refusal(ehr.post(media("p1", audio)), 422);
    refusal(ehr.post(media("#absent", audio)), 422);
    refusal(ehr.request().delete("Subscription?status=active"), 400);
    refusal(ehr.request().body(json).post("Media?_format=ttl"), 406);
    assertThat(refusal(post(audio), 400)).contains("Binary");
    String doctype = "<!DOCTYPE Media [<!ENTITY e 'x'>]><Media xmlns='http://hl7.org/fhir'/>";
    assertThat(refusal(post(doctype.getBytes(UTF_8)), 400)).contains("DOCTYPE");
  }

  @Test
  void anUpdateNeedsTheVersionThatItNamesAndKeepsTheOldOne() {
    Media media = ehr.submit(media(patient, audio));
    String url = References.to(media);
    media.addNote().setText("second");
    String json = Fhir.toJson(media);

    Response update = ehr.request().header("If-Match", "W/\"1\"").body(json).put(url);

    assertThat(update.statusCode()).isEqualTo(200);
    assertThat(update.header("ETag")).isEqualTo("W/\"2\"");
    refusal(ehr.request().header("If-Match", "W/\"1\"").body(json).put(url), 412);
    assertThat(ehr.request().body(json).put(url).statusCode()).isEqualTo(200);
    assertThat(ehr.read(Media.class, url + "/_history/1").hasNote()).isFalse();
    refusal(ehr.get(url + "/_history/9"), 404);
    assertThat(ehr.request().header("If-None-Match", "W/\"3\"").get(url).statusCode())
        .isEqualTo(304);
  }

  @Test
  void thePatientMayBeContainedOrHaveAnIdThatFhirWouldNotAllow() {
    Media containing = media("#p", audio);
    containing.addContained(new Patient().setActive(true).setId("p"));
    assertThat(ehr.awaitReport(ehr.submit(containing)).getContained()).hasSize(1);

    String id = "e_" + Ids.next() + Ids.next();
    ehr.submit(media("Patient/" + id, audio));
    assertThat(ehr.search(Media.class, "patient=" + id)).hasSize(1);
  }

  @Test
  void aWriteAnswersWithExactlyWhatAReadThenGives() {
    Media media = media(patient, audio).setCreated(new DateTimeType("2016-12-31T09:30:00.5-03:30"));
    media.getOperator().setReference(server.base() + "/Patient/nurse").setDisplay("Zoë");
    Response written = ehr.request().body(Fhir.toJson(media)).post("Media");
    Response read = ehr.request().get("Media/" + body(written, 201, Media.class).getIdPart());

    assertThat(written.asString()).isEqualTo(read.asString());
    for (String header : List.of("ETag", "Last-Modified")) {
      assertThat(written.header(header)).isNotNull().isEqualTo(read.header(header));
    }
  }

  @Test
  void preferChoosesWhatAWriteAnswersWith() {
    String json = Fhir.toJson(new Patient().setActive(true));
    Response minimal = ehr.request().header("Prefer", "return=minimal").body(json).post("Patient");
    assertThat(minimal.asString()).isEmpty();
    assertThat(minimal.header("Location"))
        .startsWith(server.base() + "/Patient/")
        .endsWith("/_history/1");
    body(
        ehr.request().header("Prefer", "return=OperationOutcome").body(json).post("Patient"),
        201,
        OperationOutcome.class);
    body(ehr.put(new Patient().setActive(true).setId(patient)), 201, Patient.class);
  }

  @Test
  void clientsCannotWriteWhatTheServerVouchesFor() {
    Media media = ehr.submit(media(patient, audio));
    DiagnosticReport report = ehr.awaitReport(media);
    Observation observation =
        ehr.read(Observation.class, report.getResultFirstRep().getReference());

    refusal(ehr.put(report), 405);
    refusal(ehr.post(observation), 405);
    for (String type : List.of("Provenance", "AuditEvent", "Task", "DocumentReference")) {
      refusal(ehr.request().body("{\"resourceType\":\"" + type + "\"}").post(type), 405);
    }
    refusal(ehr.request().delete(References.to(media)), 405);
    refusal(ehr.put(new Device().setId(observation.getDevice().getReference())), 403);
  }

  private Response post(byte[] body) {
    return ehr.request().accept("application/fhir+json").body(body).post("Media");
  }
}
