package dev.auscult.delivery;

import dev.auscult.lineage.ExaminationLineage;
import dev.auscult.lineage.ReportLineage;
import dev.auscult.report.Provenances;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.hl7.fhir.r4.model.Provenance;

/**
 * One version of a report, with what belonged to it then.
 *
 * @param lineage has the Observations and Provenances as of that version
 */
record ReportVersion(ReportLineage lineage, boolean withdrawn) {

  /**
   * Reads a version.
   *
   * @param companions its Observations' versions; if none are given, the first or the current ones
   */
  static ReportVersion read(
      Transaction transaction, StoredResource report, List<String> companions) {
    ReportLineage whole = ReportLineage.ofVersion(transaction, report);
    List<StoredResource> observations =
        companions.isEmpty()
            ? whole.observations()
            : companions.stream().map(it -> transaction.resolve(it).orElseThrow()).toList();
    List<StoredResource> provenances =
        whole.provenances().stream()
            .filter(it -> Provenances.reportVersion(it.parse(Provenance.class)) <= report.version())
            .toList();
    return new ReportVersion(whole.with(observations, provenances), isWithdrawn(report));
  }

  /** What {@link #read} will need, taken in the transaction that writes the version. */
  static List<String> companions(Transaction transaction, StoredResource report) {
    return report.version() == 1
        ? List.of()
        : report.parse(DiagnosticReport.class).getResult().stream()
            .map(it -> transaction.resolve(it.getReference()).orElseThrow().versionedReference())
            .toList();
  }

  static boolean isWithdrawn(StoredResource stored) {
    return stored.type().equals("DiagnosticReport")
        && stored.version() > 1
        && status(stored) == DiagnosticReportStatus.ENTEREDINERROR;
  }

  StoredResource report() {
    return lineage.report();
  }

  /** The report and its Observations. */
  List<StoredResource> contents() {
    return Stream.concat(Stream.of(report()), lineage.observations().stream()).toList();
  }

  /**
   * Whether a clinician has confirmed or amended this version or an earlier one. Whoever was sent a
   * signed examination must hear that it has changed since.
   */
  boolean isReviewed() {
    return !withdrawn && !lineage.reviews().isEmpty();
  }

  /** Whether a reviewed version changes the model's answer, or a version that was already final. */
  boolean isCorrection() {
    return status(report()) == DiagnosticReportStatus.AMENDED
        || lineage.reviews().stream()
            .anyMatch(it -> Provenances.reportVersion(it) < report().version());
  }

  /** Whether it is an examination that has not begun, or never did. */
  boolean isEmptyExamination() {
    return lineage instanceof ExaminationLineage examination
        && examination.assembly().sources().isEmpty()
        && Set.of(DiagnosticReportStatus.PARTIAL, DiagnosticReportStatus.CANCELLED)
            .contains(status(report()));
  }

  private static DiagnosticReportStatus status(StoredResource report) {
    return report.parse(DiagnosticReport.class).getStatus();
  }
}
