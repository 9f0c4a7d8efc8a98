package dev.auscult.api;

import static dev.auscult.Ehr.body;
import static dev.auscult.Ehr.media;
import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.refusal;
import static dev.auscult.Ehr.wav;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.RunningServer;
import dev.auscult.store.Fhir;
import dev.auscult.store.Ids;
import dev.auscult.store.References;
import io.restassured.response.Response;
import io.restassured.specification.RequestSpecification;
import java.util.Date;
import java.util.List;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;

/** Pushes in every order. {@code HapiPeerIT} has a real server make them. */
class InboxIT {
  private final RunningServer server = RunningServer.shared();
  private final Ehr ehr = Ehr.of(server);
  private final String patient = newPatient();
  private final String id = Ids.next();

  @Test
  void repeatedAndOvertakenPushesChangeNothing() throws Exception {
    String other = newPatient();
    assertThat(Ehr.inParallel(4, () -> push(media(patient, wav(1)), 1).statusCode()))
        .containsOnly(200, 201)
        .containsOnlyOnce(201);
    DiagnosticReport first = ehr.awaitReport(ours());

    assertThat(push(media(other, wav(1)), 10).statusCode()).isEqualTo(200);
    assertThat(push(media(patient, wav(2)), 9).statusCode()).isEqualTo(200);

    assertThat(ours().getMeta().getVersionId()).isEqualTo("2");
    assertThat(ehr.awaitReport(ours()).getSubject().getReference()).isEqualTo(other);
    assertThat(status(first)).isEqualTo("entered-in-error");
  }

  @Test
  void aWithdrawalThatArrivesFirstIsNotUndone() {
    Media withdrawn = media(patient, null).setStatus(Media.MediaStatus.ENTEREDINERROR);
    withdrawn.getContent().setUrl("Binary/2711");
    assertThat(push(withdrawn, 2).statusCode()).isEqualTo(201);
    assertThat(push(media(patient, wav(3)), 1).statusCode()).isEqualTo(200);

    assertThat(ehr.search(Task.class, "patient=" + patient)).isEmpty();
  }

  @Test
  void aDeletionWithdrawsTheResults() {
    push(media(patient, wav(4)), 1);
    DiagnosticReport report = ehr.awaitReport(ours());

    assertThat(inbox().delete("Media/" + id).statusCode()).isIn(200, 204);
    assertThat(status(report)).isEqualTo("entered-in-error");
  }

  @Test
  void aRefusedPushStillTakesTheResultsFromTheWrongPatient() {
    push(media(patient, wav(5)), 1);
    DiagnosticReport report = ehr.awaitReport(ours());

    refusal(push(media(newPatient(), "not audio at all".getBytes(UTF_8)), 2), 422);
    assertThat(status(report)).isEqualTo("entered-in-error");
  }

  @Test
  void theEhrsIdReplacesNoOtherRecordingHere() {
    Media namesake = media(newPatient(), wav(6));
    body(ehr.put(namesake.setId("Media/" + id)), 201, Media.class);

    assertThat(push(media(patient, wav(7)), 1).statusCode()).isEqualTo(201);
    assertThat(ehr.read(Media.class, "Media/" + id).getMeta().getVersionId()).isEqualTo("1");
  }

  @Test
  void aRecordingThatWasAlsoSentDirectlyGetsOneReport() {
    Media media = media(patient, wav(8));
    media.addIdentifier().setSystem("urn:ward").setValue(id);
    ehr.awaitReport(ehr.submit(media));

    assertThat(push(media, 1).statusCode()).isEqualTo(200);
    assertThat(ehr.search(Task.class, "patient=" + patient)).hasSize(1);
  }

  @Test
  void itSaysWhatItTakes() {
    assertThat(refusal(inbox().post(""), 400)).isNotBlank();
    Media remote = media(patient, null);
    remote.getContent().setUrl("Binary/1");
    assertThat(refusal(push(remote, 1), 422)).contains("AUSCULT_EHR_URL");
  }

  private Response push(Media media, int version) {
    media.setId("Media/" + id);
    media.getMeta().setVersionId(Integer.toString(version)).setLastUpdated(new Date());
    return inbox()
        .header("If-Match", "W/\"" + version + "\"")
        .body(Fhir.toJson(media))
        .put("Media/" + id);
  }

  private RequestSpecification inbox() {
    return server.fhir().baseUri(server.root() + "/inbox");
  }

  private Media ours() {
    List<Media> found =
        ehr.search(Media.class, "identifier=https://auscult.dev/fhir/sid/ehr-media|" + id);
    assertThat(found).hasSize(1);
    return found.get(0);
  }

  private String status(DiagnosticReport report) {
    return ehr.read(DiagnosticReport.class, References.to(report)).getStatus().toCode();
  }
}
