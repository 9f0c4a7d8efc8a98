package dev.auscult.lineage;

import dev.auscult.report.Examination;
import dev.auscult.report.Provenances;
import dev.auscult.report.Results;
import dev.auscult.security.Caller;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.util.List;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Provenance;

/** A stored report, of one recording or of an examination, and everything that it came from. */
public sealed interface ReportLineage permits Lineage, ExaminationLineage {
  /** The lineage of a report as it stands. */
  static ReportLineage of(Transaction transaction, StoredResource report) {
    return Examination.isReport(report.parse(DiagnosticReport.class))
        ? ExaminationLineage.of(transaction, report)
        : Lineage.of(transaction, report);
  }

  /** As {@link #of}, but that a first version has its first Observations. */
  static ReportLineage ofVersion(Transaction transaction, StoredResource report) {
    return report.version() > 1 || Examination.isReport(report.parse(DiagnosticReport.class))
        ? of(transaction, report)
        : Lineage.ofFirstVersion(transaction, report.id());
  }

  /** The same with other versions of its Observations, and other Provenances. */
  ReportLineage with(List<StoredResource> observations, List<StoredResource> provenances);

  StoredResource report();

  /** In the order of {@code DiagnosticReport.result}. */
  List<StoredResource> observations();

  /** Oldest first. */
  List<StoredResource> provenances();

  /** The recordings that it rests on. */
  List<Lineage> recordings();

  /** Whether it came through the inbox, so that its references are the EHR's. */
  boolean isPushed(Transaction transaction);

  /** Every resource that the caller may read, the report first. */
  List<StoredResource> visibleTo(Caller caller);

  /** A new copy of the results, which the caller may change. */
  default Results results() {
    return new Results(
        report().parse(DiagnosticReport.class),
        observations().stream().map(stored -> stored.parse(Observation.class)).toList(),
        provenances().stream().map(stored -> stored.parse(Provenance.class)).toList());
  }

  /** The Provenances of clinicians' reviews. */
  default List<Provenance> reviews() {
    return provenances().stream()
        .map(stored -> stored.parse(Provenance.class))
        .filter(Provenances::isReview)
        .toList();
  }
}
