package dev.auscult.console;

import dev.auscult.examination.Examinations;
import dev.auscult.report.PresentedForm;
import dev.auscult.report.Results;
import java.util.Objects;
import org.hl7.fhir.r4.model.DiagnosticReport;

/**
 * What every page says about an examination.
 *
 * @param id its order's
 * @param patientAddress that of the patient's page; empty if there is none
 */
public record ExaminationHeading(
    String id,
    String reportId,
    String version,
    String patient,
    String patientAddress,
    Moment time,
    Badge state,
    boolean withdrawn) {

  static ExaminationHeading of(DiagnosticReport report) {
    return new ExaminationHeading(
        Examinations.orderOf(report),
        report.getIdPart(),
        report.getMeta().getVersionId(),
        Objects.requireNonNullElse(PresentedForm.patient(report.getSubject()), "No patient named"),
        PatientPage.address(report.getSubject()),
        new Moment(Results.start(report).getValue().toInstant()),
        Badge.of(report),
        report.getStatus() == DiagnosticReport.DiagnosticReportStatus.ENTEREDINERROR);
  }

  public String address() {
    return ExaminationPage.address(id);
  }
}
