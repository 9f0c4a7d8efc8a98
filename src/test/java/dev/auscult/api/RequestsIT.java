package dev.auscult.api;

import static dev.auscult.Ehr.body;
import static dev.auscult.Ehr.entries;
import static dev.auscult.Ehr.media;
import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.refusal;
import static dev.auscult.Ehr.wav;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.FhirValidation;
import dev.auscult.RunningServer;
import dev.auscult.store.Fhir;
import dev.auscult.store.Ids;
import dev.auscult.store.References;
import io.restassured.response.Response;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests as other people's clients make them. */
class RequestsIT {
  private final RunningServer server = RunningServer.shared();
  private final Ehr ehr = Ehr.of(server);
  private final String patient = newPatient();

  @ParameterizedTest
  @ValueSource(strings = {"plain", "0930+0100", "a,b", "é"})
  void aConditionalUpdateCreatesAndThenUpdates(String value) {
    String system = "urn:" + Ids.next();
    Patient person = new Patient();
    person.addIdentifier().setSystem(system).setValue(value);
    Supplier<Response> put =
        () ->
            ehr.request()
                .queryParam("identifier", system + "|" + value)
                .body(Fhir.toJson(person))
                .put("Patient");

    String id = body(put.get(), 201, Patient.class).getIdPart();
    assertThat(body(put.get(), 200, Patient.class).getIdPart()).isEqualTo(id);
  }

  @ParameterizedTest
  @ValueSource(strings = {"0930+0100", "a,b", "é", "a&b=c", "100%", "a\\b"})
  void anIdentifierThatIsNotEscapedInIfNoneExistStillMakesOneMedia(String value) throws Exception {
    String system = "urn:" + Ids.next();
    Media bystander = media(patient, wav(1));
    bystander.addIdentifier().setSystem(system).setValue("a");
    ehr.submit(bystander);
    Media media = media(patient, wav(1));
    media.addIdentifier().setSystem(system).setValue(value);
    String header = "If-None-Exist: identifier=" + system + "|" + value;

    assertThat(List.of(postRaw(header, media), postRaw(header, media))).containsExactly(201, 200);
  }

  @Test
  void aResourceMustMeetItsOwnCondition() {
    Response answer =
        ehr.request()
            .header("If-None-Exist", "identifier=urn:ward|" + Ids.next())
            .body(Fhir.toJson(media(patient, wav(1))))
            .post("Media");

    assertThat(refusal(answer, 400)).contains("its own condition");
    assertThat(ehr.search(Media.class, "patient=" + patient)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/Patient/x",
        "patient/x",
        "Patient/x/",
        "Patients/x",
        "fhir/Patient/x",
        "Patient//x",
        "Patient/x?y",
        "https://ehr.example/Patient/x/"
      })
  void aSubjectThatNoSearchWouldFindIsRefused(String subject) {
    String json =
        Fhir.toJson(media("Patient/stand-in", wav(1))).replace("Patient/stand-in", subject);
    assertThat(refusal(ehr.request().body(json).post("Media"), 422)).contains("Type/id");
  }

  @Test
  void anUpdateNeitherErasesWhatWasNotReadNorOverridesIfNoneMatch() {
    Media media = ehr.submit(media(patient, wav(1)));
    String url = References.to(media);

    String part = ehr.get(url + "?_elements=status,content").asString();
    assertThat(refusal(ehr.request().body(part).put(url), 422)).contains("SUBSETTED");
    refusal(ehr.request().header("If-None-Match", "*").body(Fhir.toJson(media)).put(url), 412);
    assertThat(ehr.read(Media.class, url).getMeta().getVersionId()).isEqualTo("1");

    String person = Fhir.toJson(new Patient().setId(patient));
    body(ehr.request().header("If-None-Match", "*").body(person).put(patient), 201, Patient.class);
  }

  @Test
  void aDateThatIsNotHttpsIsIgnoredAndHeadAnswersAsGetDoes() {
    String url = References.to(ehr.submit(media(patient, wav(1))));

    body(
        ehr.request().header("If-Modified-Since", "2026-01-01T00:00:00Z").get(url),
        200,
        Media.class);
    assertThat(
            ehr.request()
                .header("If-Modified-Since", "Fri, 01 Jan 2100 00:00:00 GMT")
                .get(url)
                .statusCode())
        .isEqualTo(304);
    for (String target : List.of(url, url + "/_history", "Media?patient=" + patient, "metadata")) {
      Response head = ehr.request().head(target);
      assertThat(head.statusCode()).as(target).isEqualTo(200);
      assertThat(head.asByteArray()).isEmpty();
    }
  }

  @Test
  void aPostedSearchForHundredsOfPatientsCanBePaged() {
    List<String> sent =
        IntStream.range(0, 3)
            .mapToObj(i -> ehr.submit(media(patient, wav(1))).getIdPart())
            .toList();
    String patients =
        Stream.concat(Stream.of(patient), Stream.generate(Ehr::newPatient).limit(459))
            .collect(Collectors.joining(","));
    Response first =
        ehr.request()
            .contentType("application/x-www-form-urlencoded")
            .formParams("patient", patients, "_count", "1")
            .post("Media/_search");

    List<String> found = new ArrayList<>();
    Bundle page = body(first, 200, Bundle.class);
    while (true) {
      entries(page, Media.class).forEach(media -> found.add(media.getIdPart()));
      if (page.getLink("next") == null) {
        break;
      }
      page = ehr.read(Bundle.class, page.getLink("next").getUrl());
    }
    assertThat(found).containsExactlyInAnyOrderElementsOf(sent);
    refusal(ehr.get("Media?_saved=unknown"), 400);
  }

  @Test
  void aWildcardIncludesWhatRefersToTheMatches() {
    ehr.put(new Patient().setId(patient));
    Media media = ehr.submit(media(patient, wav(1)));
    ehr.awaitReport(media);

    for (String search : List.of("Media?_id=" + media.getIdPart(), "Patient?_id=" + patient)) {
      assertThat(ehr.read(Bundle.class, search + "&_revinclude=*&_include=*").getEntry())
          .extracting(entry -> entry.getResource().fhirType())
          .contains("Patient", "Media", "Task", "DiagnosticReport", "Observation", "Provenance")
          .doesNotContain("Binary");
    }
  }

  @Test
  void aPatchWorksAsThePutWould() {
    Media media = ehr.submit(media(patient, wav(1)));
    DiagnosticReport report = ehr.awaitReport(media);
    String other = newPatient();
    String move = "[{'op':'replace','path':'/subject/reference','value':'" + other + "'}]";

    refusal(patch(media, move, "W/\"7\""), 412);
    body(patch(media, move, "W/\"1\""), 200, Media.class);
    assertThat(ehr.read(DiagnosticReport.class, References.to(report)).getStatus().toCode())
        .isEqualTo("entered-in-error");
    assertThat(ehr.awaitReport(media).getSubject().getReference()).isEqualTo(other);

    String audio = Base64.getEncoder().encodeToString(wav(2));
    Media replaced =
        body(
            patch(media, "[{'op':'add','path':'/content/data','value':'" + audio + "'}]", "*"),
            200,
            Media.class);
    assertThat(ehr.get(replaced.getContent().getUrl()).asByteArray()).isEqualTo(wav(2));

    refusal(patch(media, "[{'op':'test','path':'/status','value':'stopped'}]", "*"), 422);
    refusal(patch(media, "[{'op':'remove','path':'/status'}]", "*"), 422);
    refusal(patch(media, "[{'op':'add','path':'/subjekt','value':1}]", "*"), 400);
    refusal(patch(media, "[{'op':'replace','path':'/id','value':'another'}]", "*"), 400);
    refusal(patch(media, "[{'op':", "*"), 400);
    refusal(patch(media, "[{'op':'add','path':'/note','value':[{'text':'a\\u0000b'}]}]", "*"), 422);
    refusal(patch(report, "[]", "*"), 405);
    String doubling =
        IntStream.range(0, 60)
            .mapToObj(i -> "{'op':'copy','from':'/content','path':'/content/c" + i + "'}")
            .collect(Collectors.joining(",", "[", "]"));
    refusal(patch(media, doubling, "*"), 413);
    assertThat(refusal(ehr.request().body("{}").patch(References.to(media)), 415))
        .contains("JSON Patch");
  }

  @Test
  void anInteractionThatIsNotOfferedSaysWhatToUse() {
    assertThat(refusal(ehr.get("Patient/x/Observation"), 400))
        .contains("Observation?patient=Patient/x");
    String media = Fhir.toJson(media(patient, wav(1)));
    assertThat(refusal(ehr.request().body(media).post("Media/$validate"), 400))
        .contains("Use POST or PUT");
    assertThat(refusal(ehr.get("Media/_history"), 400)).doesNotContain("HAPI");
  }

  @Test
  void resultsCarryTheMediasLabelsAndAllThatItsEncounterRefersTo() {
    Media media = media(patient, wav(1));
    media
        .getMeta()
        .addSecurity("http://terminology.hl7.org/CodeSystem/v3-Confidentiality", "R", null);
    media
        .getMeta()
        .addSecurity("http://terminology.hl7.org/CodeSystem/v3-ActReason", "HTEST", null);
    Encounter visit = new Encounter().setStatus(Encounter.EncounterStatus.FINISHED);
    visit.setClass_(new Coding("http://terminology.hl7.org/CodeSystem/v3-ActCode", "AMB", null));
    visit.addLocation().setLocation(new Reference("#ward"));
    media
        .addContained(visit.setId("visit"))
        .addContained(new Location().setName("Ward 3").setId("ward"));
    Media stored = ehr.submit(media.setEncounter(new Reference("#visit")));
    DiagnosticReport report = ehr.review(ehr.awaitReport(stored), "confirm");

    assertThat(report.getContained())
        .extracting(Resource::fhirType)
        .containsExactly("Encounter", "Location");
    assertThat(FhirValidation.errors(report)).isEmpty();
    for (String type : List.of("DiagnosticReport", "Observation", "Provenance", "Task")) {
      assertThat(ehr.read(Bundle.class, type + "?patient=" + patient).getEntry())
          .isNotEmpty()
          .allSatisfy(entry -> assertThat(labels(entry.getResource())).contains("R", "HTEST"));
    }
    stored.getMeta().getSecurity().remove(0);
    ehr.put(stored);
    assertThat(labels(ehr.awaitReport(stored))).containsExactly("AIAST", "HTEST");
  }

  @Test
  void aReportSaysWhenItsTimeIsThatOfReceipt() {
    Media media = ehr.submit(media(patient, wav(1)));
    DiagnosticReport report = ehr.review(ehr.awaitReport(media), "confirm");
    assertThat(List.of(report.getConclusion(), text(report)))
        .allMatch(it -> it.contains("receipt"));

    ehr.put(media.setCreated(new DateTimeType("2026-03-14T09:30:00Z")));
    DiagnosticReport timed = ehr.awaitReport(media);
    assertThat(timed.getConclusion() + text(timed)).doesNotContain("receipt");
  }

  @Test
  void aRecordingThatWasNotDoneIsNotAnalysedUntilItIs() {
    Media media = ehr.submit(media(patient, wav(1)).setStatus(Media.MediaStatus.NOTDONE));

    Task task = ehr.awaitTask(media);
    assertThat(task.getStatus()).isEqualTo(Task.TaskStatus.CANCELLED);
    assertThat(task.getStatusReason().getText()).contains("not-done");
    refusal(ehr.request().post(References.to(media) + "/$reanalyze"), 409);

    ehr.put(media.setStatus(Media.MediaStatus.COMPLETED));
    DiagnosticReport report = ehr.awaitReport(media);
    ehr.put(media.setStatus(Media.MediaStatus.NOTDONE));
    assertThat(ehr.read(DiagnosticReport.class, References.to(report)).getStatus().toCode())
        .isEqualTo("entered-in-error");
  }

  /** The three requests of {@code createMedia} in Medplum's client. */
  @Test
  void aBinaryThatNamesAMediaBecomesItsAudioWhenThatIsCompleted() {
    Media media = ehr.submit(media(patient, null).setStatus(Media.MediaStatus.PREPARATION));
    Response upload =
        ehr.request()
            .contentType("audio/wav")
            .header("X-Security-Context", References.to(media))
            .queryParam("_filename", "chest.wav")
            .body(wav(1))
            .post("Binary");
    assertThat(upload.statusCode()).isEqualTo(201);
    body(ehr.put(media.setStatus(Media.MediaStatus.COMPLETED)), 200, Media.class);

    assertThat(ehr.awaitReport(media).getResult()).isNotEmpty();
  }

  private Response patch(Resource target, String operations, String ifMatch) {
    return ehr.request()
        .contentType("application/json-patch+json")
        .header("If-Match", ifMatch)
        .body(operations.replace('\'', '"'))
        .patch(References.to(target));
  }

  /** As curl sends it: the header in UTF-8, untouched. */
  private int postRaw(String header, Media media) throws IOException {
    byte[] body = Fhir.toJson(media).getBytes(UTF_8);
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      String head =
          "POST /fhir/Media HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n%s\r\nContent-Length: %d\r\n\r\n";
      socket.getOutputStream().write(head.formatted(header, body.length).getBytes(UTF_8));
      socket.getOutputStream().write(body);
      return Integer.parseInt(
          new String(socket.getInputStream().readAllBytes(), UTF_8).substring(9, 12));
    }
  }

  private static List<String> labels(Resource resource) {
    return resource.getMeta().getSecurity().stream().map(Coding::getCode).toList();
  }

  private static String text(DiagnosticReport report) {
    return new String(report.getPresentedFormFirstRep().getData(), UTF_8);
  }
}
