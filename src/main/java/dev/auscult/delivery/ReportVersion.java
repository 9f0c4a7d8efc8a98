package dev.auscult.delivery;

import dev.auscult.lineage.Lineage;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.util.List;
import org.hl7.fhir.r4.model.DiagnosticReport;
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
        && stored.parse(DiagnosticReport.class).getStatus()
            == DiagnosticReport.DiagnosticReportStatus.ENTEREDINERROR;
  }

  StoredResource report() {
    return lineage.report();
  }

  private static boolean isOfLaterVersion(StoredResource provenance, StoredResource report) {
    return provenance.parse(Provenance.class).getTarget().stream()
        .map(Reference::getReferenceElement)
        .filter(target -> report.id().equals(target.getIdPart()) && target.hasVersionIdPart())
        .anyMatch(target -> target.getVersionIdPartAsLong() > report.version());
  }
}
