package dev.auscult.lineage;

import ca.uhn.fhir.rest.server.exceptions.ResourceNotFoundException;
import dev.auscult.report.Examination;
import dev.auscult.report.ModelRecords;
import dev.auscult.report.Run;
import dev.auscult.security.Caller;
import dev.auscult.security.Permission;
import dev.auscult.store.PushedMedia;
import dev.auscult.store.Search;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Provenance;

/**
 * A stored report and everything that it came from. Reading it checks no permission.
 *
 * @param media the version that was analysed
 * @param provenances of the models and of every review, oldest first
 * @param models each model version's Device and model card
 */
public record Lineage(
    StoredResource report,
    List<StoredResource> observations,
    StoredResource media,
    List<StoredResource> provenances,
    List<StoredResource> models)
    implements ReportLineage {

  /** The lineage of a recording's report as it stands. */
  public static Lineage of(Transaction transaction, StoredResource report) {
    return read(transaction, report, "");
  }

  /** The lineage of the models' own answer, before any review or correction. */
  public static Lineage ofFirstVersion(Transaction transaction, String reportId) {
    StoredResource first = transaction.read("DiagnosticReport", reportId, 1).orElseThrow();
    return read(transaction, first, "/_history/1");
  }

  @Override
  public Lineage with(List<StoredResource> observations, List<StoredResource> provenances) {
    return new Lineage(report, observations, media, provenances, models);
  }

  @Override
  public List<Lineage> recordings() {
    return List.of(this);
  }

  @Override
  public boolean isPushed(Transaction transaction) {
    return PushedMedia.ehrIdOf(transaction, media.id()).isPresent();
  }

  @Override
  public List<StoredResource> visibleTo(Caller caller) {
    return Stream.of(List.of(report), observations, List.of(media), provenances, models)
        .flatMap(List::stream)
        .filter(resource -> caller.may(Permission.READ, resource))
        .toList();
  }

  static List<StoredResource> observations(
      Transaction transaction, DiagnosticReport report, String version) {
    return report.getResult().stream()
        .map(result -> transaction.resolve(result.getReference() + version).orElseThrow())
        .toList();
  }

  static List<StoredResource> provenances(Transaction transaction, StoredResource report) {
    return transaction
        .searchAll(Search.of("Provenance").where("target", report.reference()))
        .stream()
        .sorted(Comparator.comparing(StoredResource::lastUpdated))
        .toList();
  }

  private static Lineage read(Transaction transaction, StoredResource report, String version) {
    DiagnosticReport parsed = report.parse(DiagnosticReport.class);
    if (Examination.isReport(parsed)) {
      throw new ResourceNotFoundException(
          "This is an examination's report, and not one recording's");
    }
    List<StoredResource> observations = observations(transaction, parsed, version);
    List<StoredResource> provenances = provenances(transaction, report);
    List<Run> runs =
        provenances.stream()
            .map(stored -> Run.read(stored.parse(Provenance.class)))
            .flatMap(Optional::stream)
            .toList();
    List<StoredResource> models = new ArrayList<>();
    for (Run run : runs) {
      transaction.read("Device", ModelRecords.id(run.model())).ifPresent(models::add);
      transaction.read("DocumentReference", ModelRecords.id(run.model())).ifPresent(models::add);
    }
    StoredResource media = transaction.resolve(runs.get(0).media()).orElseThrow();
    return new Lineage(report, observations, media, provenances, models);
  }
}
