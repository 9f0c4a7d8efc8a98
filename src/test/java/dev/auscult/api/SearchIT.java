package dev.auscult.api;

import static dev.auscult.Ehr.body;
import static dev.auscult.Ehr.entries;
import static dev.auscult.Ehr.media;
import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.refusal;
import static dev.auscult.Ehr.wav;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.auscult.Ehr;
import dev.auscult.RunningServer;
import dev.auscult.store.References;
import io.restassured.http.Header;
import io.restassured.response.Response;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SearchIT {
  private static final Ehr EHR = Ehr.of(RunningServer.shared());
  private static final String PATIENT = newPatient();
  private static final List<Media> MEDIA = new ArrayList<>();

  /** Five recordings, a to e. The fourth spans a night and the fifth has no time. */
  @BeforeAll
  static void postRecordings() {
    List<String> times = List.of("2020-01-10", "2020-02-10T23:30:00-02:00", "2020-01-10");
    for (int i = 0; i < 5; i++) {
      Media media = media(PATIENT, wav(30)).setEncounter(new Reference("Encounter/e" + i % 2));
      media
          .addIdentifier()
          .setSystem(i == 0 ? null : "urn:s")
          .setValue("abcde".substring(i, i + 1));
      media.addIdentifier().setValue(i == 1 ? "x,y|z" : "other");
      if (i < 3) {
        media.setCreated(new DateTimeType(times.get(i)));
      } else if (i == 3) {
        media.setCreated(
            new Period()
                .setStartElement(new DateTimeType("2020-03-01T23:00:00Z"))
                .setEndElement(new DateTimeType("2020-03-02T01:00:00Z")));
      }
      MEDIA.add(EHR.submit(media));
    }
    MEDIA.forEach(EHR::awaitReport);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      value = {
        "status=completed edcba",
        "status=http://hl7.org/fhir/event-status|completed edcba",
        "status:not=completed ''",
        "identifier=urn:s|b b",
        "identifier=urn:s| edcb",
        "identifier=|a,|b a",
        "identifier=a,c&identifier=c,d c",
        "identifier=x%5C,y%5C|z b",
        "encounter=e1 db",
        "encounter:Encounter=e1 db",
        "created=2020-01 ca",
        "created=2020-02-11 b",
        "created=2020-02-11T02:30:00+01:00 b",
        "created=2020-03-01 ''",
        "created=ge2020-03-01&created=le2020-03-02 d",
        "created=gt2020-01-10 db",
        "created=lt2020-02 ca",
        "created=ne2020-01-10 db",
        "created=sa2020-02-11 d",
        "created=eb2020-03-02 cba",
        "_lastUpdated=lt2020 ''",
        "_sort=date&_count=1 cabde",
        "_sort=-date,_id&_count=2 edbac",
        "_sort=_lastUpdated&_count=3 abcde",
        "_count=2 edcba"
      })
  void findsAndOrdersAcrossPages(String query, String expected) {
    StringBuilder found = new StringBuilder();
    for (Bundle page = EHR.read(Bundle.class, "Media?patient=" + PATIENT + "&" + query);
        ;
        page = EHR.read(Bundle.class, page.getLink("next").getUrl())) {
      assertThat(page.getTotal()).isEqualTo(expected.length());
      entries(page, Media.class).forEach(m -> found.append(m.getIdentifierFirstRep().getValue()));
      if (page.getLink("next") == null) {
        break;
      }
    }
    assertThat(found).hasToString(expected);
  }

  /**
   * With {@code _pretty}, HAPI parses and encodes each resource. Without, the stored JSON is sent.
   */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "Media?_count=2",
        "Media?status=not-done",
        "Observation?_total=none",
        "DiagnosticReport?_include=DiagnosticReport:result&_revinclude=Provenance:target"
      })
  void storedJsonIsServedAsHapiWouldEncodeIt(String search) throws IOException {
    Response stored = EHR.get(search + "&patient=" + PATIENT);
    Response encoded = EHR.get(search + "&patient=" + PATIENT + "&_pretty=true");

    assertThat(stored.statusCode()).isEqualTo(200);
    assertThat(stored.asString()).doesNotContain("\n");
    assertThat(withoutIdAndLinks(stored)).isEqualTo(withoutIdAndLinks(encoded));
    assertThat(stored.contentType()).isEqualTo(encoded.contentType());
    assertThat(stored.headers().asList().stream().map(Header::getName))
        .containsExactlyInAnyOrderElementsOf(
            encoded.headers().asList().stream().map(Header::getName).toList());
  }

  private static JsonNode withoutIdAndLinks(Response page) throws IOException {
    ObjectNode bundle = (ObjectNode) new ObjectMapper().readTree(page.asString());
    assertThat(bundle.at("/meta/lastUpdated").asText()).startsWith("20");
    return bundle.without(List.of("id", "meta", "link"));
  }

  @Test
  void resultsAreFoundByWhatTheySayAndWhereTheyCameFrom() {
    String patient = "&subject=" + PATIENT;
    List<Observation> wheezes =
        EHR.search(Observation.class, "code=wheeze&category=exam" + patient);
    String device = wheezes.get(0).getDevice().getReference();

    assertThat(wheezes).hasSize(5);
    assertThat(EHR.search(Observation.class, "code=wheeze&device=" + device + patient)).hasSize(5);
    assertThat(EHR.search(Observation.class, "device=Device/other" + patient)).isEmpty();
    assertThat(EHR.search(Observation.class, "_id=" + wheezes.get(1).getIdPart())).hasSize(1);
    assertThat(EHR.search(DiagnosticReport.class, "date=2020-01&encounter=Encounter/e0" + patient))
        .hasSize(2);
    assertThat(EHR.search(DiagnosticReport.class, "media.identifier=urn:s|b" + patient)).hasSize(1);
    assertThat(EHR.search(Task.class, "patient=" + PATIENT.substring("Patient/".length())))
        .hasSize(5);
    assertThat(EHR.search(Provenance.class, "patient=" + PATIENT).size()).isGreaterThanOrEqualTo(5);
  }

  @Test
  void includesFollowReferencesBothWays() {
    Bundle bundle =
        EHR.read(
            Bundle.class,
            "Media?_id="
                + MEDIA.get(0).getIdPart()
                + "&_revinclude=Task:focus&_revinclude=DiagnosticReport:media"
                + "&_include:iterate=DiagnosticReport:result&_include:iterate=Observation:device");

    assertThat(bundle.getTotal()).isEqualTo(1);
    assertThat(entries(bundle, Task.class)).hasSize(1);
    assertThat(entries(bundle, Observation.class))
        .hasSameSizeAs(entries(bundle, DiagnosticReport.class).get(0).getResult());
    assertThat(entries(bundle, Device.class)).isNotEmpty();
    assertThat(bundle.getEntry().stream().map(Bundle.BundleEntryComponent::getFullUrl))
        .doesNotHaveDuplicates();
  }

  @Test
  void aBarNeedNotBeEscaped() throws IOException {
    URL url =
        new URL(RunningServer.shared().base() + "/Media?identifier=urn:s|b&patient=" + PATIENT);
    try (InputStream answer = url.openStream()) {
      assertThat(new String(answer.readAllBytes(), StandardCharsets.UTF_8))
          .contains("\"total\":1,");
    }
  }

  @Test
  void aBrokenEscapeIsAnswered() throws IOException {
    HttpURLConnection request =
        (HttpURLConnection)
            new URL(RunningServer.shared().base() + "/Media?identifier=5%").openConnection();
    request.setReadTimeout(60_000);
    assertThat(request.getResponseCode()).isEqualTo(400);
  }

  @Test
  void summariesLeaveOutTheBulk() {
    Bundle count = EHR.read(Bundle.class, "DiagnosticReport?_summary=count&patient=" + PATIENT);
    assertThat(count.getTotal()).isEqualTo(5);
    assertThat(count.getEntry()).isEmpty();
    assertThat(EHR.search(DiagnosticReport.class, "_summary=true&patient=" + PATIENT))
        .hasSize(5)
        .noneMatch(DiagnosticReport::hasPresentedForm);
  }

  @Test
  void pagingSurvivesAPostedSearchAProxyAndNewRecordings() {
    String patient = newPatient();
    List<String> posted = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      posted.add(0, References.to(EHR.submit(media(patient, wav(31)))));
    }
    Bundle first =
        body(
            EHR.request()
                .contentType("application/x-www-form-urlencoded")
                .header("X-Forwarded-Proto", "https")
                .header("X-Forwarded-Host", "gateway.example")
                .header("X-Forwarded-Prefix", "/lungs")
                .formParam("patient", patient)
                .post("Media/_search?_count=2"),
            200,
            Bundle.class);
    EHR.submit(media(patient, wav(31)));
    String next = first.getLink("next").getUrl();
    assertThat(next).startsWith("https://gateway.example/lungs/fhir/Media?");

    List<Media> seen = new ArrayList<>(entries(first, Media.class));
    seen.addAll(
        entries(EHR.read(Bundle.class, next.substring(next.indexOf("Media?"))), Media.class));

    assertThat(seen.stream().map(References::to).toList()).isEqualTo(posted);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "patiant=p1",
        "_patient=p1",
        "patient=",
        "patient:missing=true",
        "patient.nme=x",
        "date=yesterday",
        "date=2020-13",
        "_sort=colour",
        "_count=-1",
        "_cursor=x",
        "_summary=maybe",
        "_include=Observation:nothing",
        "_revinclude=Nothing:target"
      })
  void whatIsNotUnderstoodIsRefusedRatherThanIgnored(String query) {
    assertThat(refusal(EHR.get("Observation?" + query), 400)).isNotBlank();
  }
}
