package dev.auscult.delivery;

import dev.auscult.lineage.Lineage;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;

/**
 * One version of a report, with what belonged to it then.
 *
 * @param lineage has the Observations and Provenances as of that version
 */
record ReportVersion(Lineage lineage, boolean withdrawn) {
  /**
   * Reads a version.
   *
   * @param companions its Observations' versions; if none are given, the first or the current ones
   */
  static ReportVersion read(
      Transaction transaction, StoredResource report, List<String> companions) {
    Lineage whole =
        report.version() == 1
            ? Lineage.ofFirstVersion(transaction, report.id())
            : Lineage.of(transaction, report);
    List<StoredResource> observations =
        companions.isEmpty()
            ? whole.observations()
            : companions.stream().map(it -> transaction.resolve(it).orElseThrow()).toList();
    List<StoredResource> provenances =
        whole.provenances().stream().filter(it -> !isOfLaterVersion(it, report)).toList();
    return new ReportVersion(
        new Lineage(report, observations, whole.media(), provenances, whole.models()),
        isWithdrawn(report));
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

  /** Whether a clinician has confirmed or amended it. */
  boolean isReviewed() {
    return !withdrawn && status(report()) != DiagnosticReportStatus.PRELIMINARY;
  }

  /** Whether a reviewed version changes the model's answer, or a version that was already final. */
  boolean isCorrection(Transaction transaction) {
    StoredResource previous =
        transaction.read(report().type(), report().id(), report().version() - 1).orElseThrow();
    return status(report()) == DiagnosticReportStatus.AMENDED
        || status(previous) != DiagnosticReportStatus.PRELIMINARY;
  }

  private static DiagnosticReportStatus status(StoredResource report) {
    return report.parse(DiagnosticReport.class).getStatus();
  }

  private static boolean isOfLaterVersion(StoredResource provenance, StoredResource report) {
    return provenance.parse(Provenance.class).getTarget().stream()
        .map(Reference::getReferenceElement)
        .filter(target -> report.id().equals(target.getIdPart()) && target.hasVersionIdPart())
        .anyMatch(target -> target.getVersionIdPartAsLong() > report.version());
  }
}
