package dev.auscult.report;

import dev.auscult.analysis.SummaryMethod;
import dev.auscult.analysis.Verdict;
import dev.auscult.store.Identifiers;
import dev.auscult.store.References;
import io.quarkus.qute.Template;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Type;

/** Writes up an examination: its DiagnosticReport, with both forms, and its Observations. */
public final class ExaminationReport {
  private static final Template FORM = HtmlForm.load("examination.html");

  private ExaminationReport() {}

  /**
   * The part of a report that says whom and what it is about, still without an id.
   *
   * @param time when the recordings were made
   * @param labelled the recordings, whose security labels pass to the report
   */
  public static DiagnosticReport heading(ServiceRequest order, Type time, List<Media> labelled) {
    DiagnosticReport report = Results.blankReport();
    report
        .getCode()
        .setText(LocalCode.LUNG_EXAMINATION.display())
        .getCoding()
        .add(0, LocalCode.LUNG_EXAMINATION.coding());
    report
        .setSubject(order.getSubject().copy())
        .setEncounter(order.getEncounter().copy())
        .setEffective(time);
    // HL7 v2 takes its order numbers from here.
    List<Identifier> numbers = Identifiers.of(order);
    report
        .addBasedOn()
        .setReference(References.to(order))
        .setIdentifier(numbers.isEmpty() ? null : numbers.get(0).copy());
    numbers.stream()
        .skip(1)
        .forEach(it -> report.addBasedOn().setType("ServiceRequest").setIdentifier(it.copy()));
    report.getMeta().addSecurity(Codes.aiAsserted());
    SecurityLabels.inherit(order, report);
    labelled.forEach(media -> SecurityLabels.inherit(media, report));
    Results.borrowContained(order, report, report);
    return report;
  }

  /** The report's preliminary Observations, still without ids and times of issue. */
  public static List<Observation> observations(DiagnosticReport report, Examination examination) {
    List<Observation> observations = ExaminationCodec.write(examination);
    for (Observation observation : observations) {
      observation
          .setStatus(Observation.ObservationStatus.PRELIMINARY)
          .setMethod(Results.auscultation());
      observation.setSubject(report.getSubject().copy()).setEncounter(report.getEncounter().copy());
      observation
          .setEffective(report.getEffective().copy())
          .addBasedOn(report.getBasedOnFirstRep().copy());
      Results.fitVitalSigns(observation);
      SecurityLabels.inherit(report, observation);
      Results.borrowContained(report, observation, observation);
    }
    return observations;
  }

  /**
   * Concludes by the rule of new examinations.
   *
   * @deprecated give the rule
   */
  @Deprecated
  public static void conclude(DiagnosticReport report, Examination examination, String standing) {
    conclude(report, examination, SummaryMethod.CURRENT, standing);
  }

  /**
   * Sets the conclusion and both forms. The report must have its status.
   *
   * @param standing a sentence on who has reviewed the report; empty if nobody ever has
   */
  public static void conclude(
      DiagnosticReport report, Examination examination, SummaryMethod rule, String standing) {
    boolean partial = report.getStatus() == DiagnosticReport.DiagnosticReportStatus.PARTIAL;
    String conclusion = ExaminationWording.conclusion(examination, partial);
    report.setConclusionCode(null);
    examination.summaries().stream()
        .filter(summary -> summary.verdict() != Verdict.INDETERMINATE)
        .forEach(
            summary ->
                report.addConclusionCode(FindingCodec.value(summary.sound(), summary.verdict())));
    String heading =
        Stream.of(PresentedForm.patient(report.getSubject()), Wording.time(Results.start(report)))
            .filter(Objects::nonNull)
            .collect(Collectors.joining(", "));
    String status = standing.isEmpty() ? TextReport.unreviewed(report) : standing;
    String html =
        FORM.data("title", ExaminationWording.TITLE)
            .data("heading", heading)
            .data("standing", status)
            .data("conclusion", conclusion)
            .data("rate", ExaminationWording.rate(examination))
            .data("rows", ExaminationWording.rows(examination))
            .data("rule", rule.display())
            .data("disclaimer", Wording.DISCLAIMER)
            .render();
    report.setPresentedForm(
        PresentedForm.attachments(
            html, TextReport.of(heading, status, conclusion, examination, rule)));
    report.getPresentedForm().forEach(form -> form.setTitle(ExaminationWording.TITLE));
    new Conclusion(conclusion, false, standing).writeTo(report);
  }
}
