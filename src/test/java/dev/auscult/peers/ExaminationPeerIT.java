package dev.auscult.peers;

import static dev.auscult.Ehr.wav;
import static dev.auscult.report.ChestZone.BACK_LEFT_LOWER;
import static dev.auscult.report.ChestZone.BACK_LEFT_UPPER;
import static dev.auscult.report.ChestZone.BACK_RIGHT_UPPER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.FhirValidation;
import dev.auscult.RunningServer;
import dev.auscult.examination.Examiner;
import dev.auscult.report.Provenances;
import dev.auscult.store.References;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.ServiceRequest.ServiceRequestStatus;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An examination's way into HAPI FHIR JPA, which insists that every reference resolves. */
class ExaminationPeerIT {
  private static final Hospital HOSPITAL = Hospital.shared();
  private static final Ehr CHART = HOSPITAL.chart;

  private final String patient = References.to(HOSPITAL.admit());

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anOrderThatOnlyAuscultHoldsIsReportedChangedAndWithdrawn(boolean onlyExaminations) {
    try (RunningServer server =
        RunningServer.start(
            Map.of(
                "AUSCULT_EHR_URL",
                HOSPITAL.hapi.base(),
                "AUSCULT_DELIVER_ONLY_EXAMINATIONS",
                Boolean.toString(onlyExaminations)))) {
      Ehr auscult = Ehr.of(server);
      Examiner examiner = new Examiner(auscult, patient, BACK_LEFT_UPPER, BACK_LEFT_LOWER);
      server.awaitIdle();
      assertThat(CHART.search(DiagnosticReport.class, "patient=" + patient)).isEmpty();

      examiner.record(BACK_LEFT_UPPER, wav(1));
      examiner.record(BACK_LEFT_LOWER, wav(2));
      Media extra = examiner.record(BACK_RIGHT_UPPER, Examiner.clear(3));
      server.awaitIdle();
      auscult.review(examiner.report(), "confirm");
      server.awaitIdle();

      DiagnosticReport held =
          HOSPITAL.awaitInChart("code=lung-examination&status=final&patient=" + patient);
      assertThat(FhirValidation.errors(held)).isEmpty();
      assertThat(CHART.search(DiagnosticReport.class, "patient=" + patient))
          .hasSize(onlyExaminations ? 1 : 4);
      assertThat(CHART.search(Provenance.class, "target=" + References.to(held)))
          .anyMatch(Provenances::isReview);
      assertThat(panels())
          .hasSize(3)
          .allSatisfy(
              panel -> {
                assertThat(FhirValidation.errors(panel)).isEmpty();
                assertThat(panel.getHasMember())
                    .isNotEmpty()
                    .allMatch(member -> member.hasReference() != onlyExaminations);
              });

      auscult.put(extra.setStatus(Media.MediaStatus.ENTEREDINERROR));
      server.awaitIdle();
      assertThat(CHART.read(DiagnosticReport.class, References.to(held)).getConclusion())
          .contains("2 of 2 sites", "Changed since");
      assertThat(panels()).hasSize(2);

      examiner.change(order -> order.setStatus(ServiceRequestStatus.ENTEREDINERROR));
      server.awaitIdle();
      assertThat(CHART.read(DiagnosticReport.class, References.to(held)).getStatus())
          .isEqualTo(DiagnosticReportStatus.ENTEREDINERROR);
      assertThat(panels()).isEmpty();
      assertThat(auscult.search(Task.class, "code=deliver")).isEmpty();
    }
  }

  private List<Observation> panels() {
    return CHART.search(
        Observation.class, "code=examination-site&status:not=entered-in-error&patient=" + patient);
  }
}
