package dev.auscult.examination;

import static dev.auscult.Ehr.body;
import static dev.auscult.Ehr.entries;
import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.patiently;
import static dev.auscult.Ehr.refusal;
import static dev.auscult.Ehr.wav;
import static dev.auscult.report.ChestZone.BACK_LEFT_LOWER;
import static dev.auscult.report.ChestZone.BACK_LEFT_UPPER;
import static dev.auscult.report.ChestZone.BACK_RIGHT_UPPER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.FhirValidation;
import dev.auscult.RunningServer;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.Verdict;
import dev.auscult.report.ChestZone;
import dev.auscult.report.Examination;
import dev.auscult.report.Examination.State;
import dev.auscult.report.PresentedForm;
import dev.auscult.report.Results;
import dev.auscult.report.Run;
import dev.auscult.report.Wording;
import dev.auscult.store.Ids;
import dev.auscult.store.References;
import java.io.IOException;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import org.apache.pdfbox.Loader;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.text.PDFTextStripper;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeSystem;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.ServiceRequest.ServiceRequestStatus;
import org.junit.jupiter.api.Test;

/** An examination, as an EHR sees it. */
class ExaminationIT {
  private final RunningServer server = RunningServer.shared();
  private final Ehr ehr = Ehr.of(server);
  private final String patient = newPatient();

  @Test
  void isPartialUntilEverySiteIsHeardAndOnlyAUsableTakeReplacesAnother() {
    Examiner examiner =
        new Examiner(ehr, patient, BACK_LEFT_UPPER, BACK_RIGHT_UPPER, BACK_LEFT_LOWER);
    Media first = examiner.record(BACK_LEFT_UPPER, wav(1));
    examiner.record(BACK_RIGHT_UPPER, Examiner.hum());
    DiagnosticReport partial = settled(examiner);

    assertThat(partial.getStatus()).isEqualTo(DiagnosticReportStatus.PARTIAL);
    assertThat(partial.getConclusion())
        .contains(
            "1 of 3 sites heard so far",
            "Record again: Back right upper.",
            "Not recorded: Back left lower.",
            Wording.DISCLAIMER);
    assertThat(examiner.findings().summary(Sound.CRACKLES).verdict())
        .isEqualTo(Verdict.INDETERMINATE);
    assertThat(refusal(Examiner.correct(ehr, partial, Sound.WHEEZE, Verdict.DETECTED), 409))
        .contains("partial");
    assertValid(partial);

    examiner.record(BACK_LEFT_UPPER, Examiner.hum());
    examiner.record(BACK_RIGHT_UPPER, Examiner.clear(2));
    Media last = examiner.record(BACK_LEFT_LOWER, wav(3));
    DiagnosticReport whole = settled(examiner);

    assertThat(whole.getIdPart()).isEqualTo(partial.getIdPart());
    assertThat(whole.getStatus()).isEqualTo(DiagnosticReportStatus.PRELIMINARY);
    assertThat(whole.getConclusion())
        .startsWith("Wheeze detected: Back left upper; Back left lower.");
    assertThat(examiner.findings().panels().get(0).media()).isEqualTo(References.to(first));
    assertThat(
            examiner
                .observations()
                .get(0)
                .getInterpretationFirstRep()
                .getCodingFirstRep()
                .getCode())
        .isEqualTo("DET");
    assertThat(ehr.search(DiagnosticReport.class, "media=" + References.to(last)))
        .singleElement()
        .matches(it -> !Examination.isReport(it));
    assertValid(whole);
  }

  @Test
  void hasALineageAPdfAndAReproduction() throws IOException {
    Examiner examiner = new Examiner(ehr, patient, BACK_LEFT_UPPER, BACK_RIGHT_UPPER);
    Media media = examiner.record(BACK_LEFT_UPPER, wav(4));
    examiner.change(order -> order.setStatus(ServiceRequestStatus.COMPLETED));
    String report = References.to(ehr.review(settled(examiner), "confirm"));

    Bundle lineage = ehr.read(Bundle.class, report + "/$provenance");
    assertThat(entries(lineage, Media.class))
        .extracting(Media::getIdPart)
        .containsExactly(media.getIdPart());
    assertThat(entries(lineage, Provenance.class))
        .extracting(it -> it.getAgentFirstRep().getWho().getIdentifier().getValue())
        .contains("total-odds/1");
    assertThat(ehr.get(report + "/$pdf").header("Content-Disposition"))
        .endsWith(report.replace("DiagnosticReport/", "-") + ".pdf");
    try (PDDocument pdf = Loader.loadPDF(ehr.get(report + "/$pdf").asByteArray())) {
      assertThat(new PDFTextStripper().getText(pdf))
          .contains(
              "Lung examination report",
              "Back right upper Not recorded",
              "Right Front Left",
              "An empty circle was not recorded.",
              "Summary rule total-odds 1",
              "confirmed by a clinician",
              Wording.DISCLAIMER);
    }
    assertThat(
            body(ehr.request().post(report + "/$reproduce"), 200, Parameters.class)
                .getParameterBool("same"))
        .isTrue();
    assertValid(examiner.report());
  }

  @Test
  void closesAtTheTimeThatItsOrderStates() {
    ServiceRequest order = Examiner.ordering(patient, BACK_LEFT_UPPER, BACK_RIGHT_UPPER);
    Examiner examiner = new Examiner(ehr, order);
    examiner.record(BACK_LEFT_UPPER, Examiner.clear(5));
    assertThat(settled(examiner).getStatus()).isEqualTo(DiagnosticReportStatus.PARTIAL);

    examiner.change(
        it ->
            it.setOccurrence(
                new Period().setEndElement(Results.dateTime(Instant.now().plusSeconds(2)))));

    patiently().until(() -> examiner.report().getStatus() == DiagnosticReportStatus.PRELIMINARY);
    assertThat(examiner.findings().summaries())
        .noneMatch(it -> it.verdict() == Verdict.NOT_DETECTED);
  }

  @Test
  void anotherPatientsRecordingIsRefusedOrLeaves() {
    Examiner examiner = new Examiner(ehr, patient, BACK_LEFT_UPPER);
    Media stranger = examiner.take(BACK_LEFT_UPPER, wav(6)).setSubject(new Reference(newPatient()));
    assertThat(refusal(ehr.post(stranger), 422)).contains("not the patient of the order");

    Media media = examiner.record(BACK_LEFT_UPPER, wav(6));
    assertThat(settled(examiner).getStatus()).isEqualTo(DiagnosticReportStatus.PRELIMINARY);
    body(ehr.put(media.setSubject(stranger.getSubject())), 200, Media.class);

    assertThat(settled(examiner).getStatus()).isEqualTo(DiagnosticReportStatus.PARTIAL);
    assertThat(examiner.findings().panels(State.MISSING)).hasSize(1);
    assertThat(ehr.awaitReport(media).getSubject().getReference())
        .isEqualTo(stranger.getSubject().getReference());
  }

  @Test
  void aSignedReportThatChangesSaysSoAndKeepsWhatTheClinicianHeard() {
    Examiner examiner = new Examiner(ehr, patient, BACK_LEFT_UPPER);
    Media media = examiner.record(BACK_LEFT_UPPER, Examiner.clear(7));
    DiagnosticReport signed =
        body(
            Examiner.correct(ehr, settled(examiner), Sound.CRACKLES, Verdict.DETECTED),
            200,
            DiagnosticReport.class);
    assertThat(signed.getStatus()).isEqualTo(DiagnosticReportStatus.AMENDED);
    assertValid(signed);

    // Neither a take that cannot be used nor a completed order changes a finding.
    examiner.record(BACK_LEFT_UPPER, Examiner.hum());
    examiner.change(order -> order.setStatus(ServiceRequestStatus.COMPLETED));
    assertThat(settled(examiner).getMeta().getVersionId())
        .isEqualTo(signed.getMeta().getVersionId());

    examiner.record(BACK_RIGHT_UPPER, Examiner.clear(8));
    DiagnosticReport reopened = settled(examiner);
    assertThat(reopened.getStatus()).isEqualTo(DiagnosticReportStatus.PRELIMINARY);
    assertThat(reopened.getConclusion())
        .startsWith("Crackles detected.")
        .contains("Changed since", "needs a new review");
    assertThat(reopened.hasResultsInterpreter()).isFalse();

    ehr.put(media.setStatus(Media.MediaStatus.ENTEREDINERROR));
    assertThat(Results.verdict(settled(examiner), Sound.CRACKLES)).isEqualTo(Verdict.INDETERMINATE);
  }

  @Test
  void aWithdrawnOrMovedOrderTakesItsReportBack() {
    Examiner examiner = new Examiner(ehr, patient, BACK_LEFT_UPPER);
    examiner.record(BACK_LEFT_UPPER, wav(9));
    DiagnosticReport first = settled(examiner);

    examiner.change(order -> order.setSubject(new Reference(newPatient())));
    assertThat(settled(examiner).getConclusion()).startsWith("No site heard");
    assertThat(PresentedForm.notice(ehr.read(DiagnosticReport.class, References.to(first))))
        .endsWith(Examinations.ANOTHER_PATIENT);
    assertThat(
            ehr.search(
                Observation.class,
                "status:not=entered-in-error&patient="
                    + patient
                    + "&based-on="
                    + References.to(examiner.order())))
        .isEmpty();

    examiner.change(order -> order.setStatus(ServiceRequestStatus.ENTEREDINERROR));
    server.awaitIdle();
    assertThat(ehr.search(DiagnosticReport.class, examiner.query()))
        .hasSize(2)
        .allMatch(it -> it.getStatus() == DiagnosticReportStatus.ENTEREDINERROR);
  }

  @Test
  void aPushedOrderGathersTheRecordingsThatCameBeforeIt() {
    String id = Ids.next();
    Media media =
        Ehr.media(patient, wav(10))
            .setBodySite(BACK_LEFT_UPPER.concept())
            .addBasedOn(new Reference("ServiceRequest/" + id));
    Ehr inbox = Ehr.at(server.root() + "/inbox");
    assertThat(inbox.put(media.setId("Media/" + id)).statusCode()).isEqualTo(201);
    server.awaitIdle();
    ServiceRequest order = Examiner.ordering(patient, BACK_LEFT_UPPER);
    order.setId("ServiceRequest/" + id).getMeta().setVersionId("2");
    assertThat(inbox.put(order).statusCode()).isEqualTo(201);
    order.setStatus(ServiceRequestStatus.ENTEREDINERROR).getMeta().setVersionId("1");
    assertThat(inbox.put(order).statusCode()).isEqualTo(200);
    server.awaitIdle();

    assertThat(
            ehr.search(
                DiagnosticReport.class,
                "code=lung-examination&status=preliminary&based-on=ServiceRequest/" + id))
        .singleElement()
        .matches(it -> it.getConclusion().contains("1 of 1 site heard"));
    String chained = "code=lung-examination&based-on.patient=";
    assertThat(ehr.search(DiagnosticReport.class, chained + patient)).hasSize(1);
    assertThat(ehr.search(DiagnosticReport.class, chained + Ehr.newPatient())).isEmpty();
  }

  @Test
  void anOrderThatNoExaminationCouldFollowIsRefused() {
    assertThat(
            refusal(
                ehr.post(
                    Examiner.ordering(patient).setSubject(new Reference().setDisplay("Someone"))),
                422))
        .contains("subject");
    ChestZone[] many =
        Collections.nCopies(Orders.MAX_SITES + 1, BACK_LEFT_UPPER).toArray(ChestZone[]::new);
    assertThat(refusal(ehr.post(Examiner.ordering(patient, many)), 422)).contains("40 sites");
  }

  @Test
  void theZonesAreServedAsACodeSystem() {
    assertThat(ehr.read(CodeSystem.class, "CodeSystem/chest-sites").getConcept())
        .extracting(CodeSystem.ConceptDefinitionComponent::getCode)
        .contains("back-left-upper", "front-right-lower", "side-left");
  }

  private DiagnosticReport settled(Examiner examiner) {
    server.awaitIdle();
    return examiner.report();
  }

  private void assertValid(DiagnosticReport report) {
    Bundle lineage = ehr.read(Bundle.class, References.to(report) + "/$provenance");
    List<Resource> own =
        entries(lineage, Resource.class).stream()
            .filter(
                it ->
                    it instanceof Provenance provenance
                        ? Run.read(provenance).isEmpty()
                        : it instanceof Observation observation
                            ? !observation.hasDevice()
                            : it instanceof ServiceRequest)
            .toList();
    assertThat(own)
        .hasSizeGreaterThan(report.getResult().size())
        .allSatisfy(it -> assertThat(FhirValidation.errors(it)).isEmpty());
    assertThat(FhirValidation.errors(report)).isEmpty();
  }
}
