package dev.auscult.lineage;

import dev.auscult.report.Assembly;
import dev.auscult.report.Provenances;
import dev.auscult.security.Caller;
import dev.auscult.security.Permission;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * An examination's report and everything that it came from. Reading it checks no permission.
 *
 * @param order the version that the report was made from
 * @param provenances of each version that the server assembled, and of every review
 * @param recordings those with a report that this version rests on
 */
public record ExaminationLineage(
    StoredResource report,
    List<StoredResource> observations,
    StoredResource order,
    List<StoredResource> provenances,
    List<Lineage> recordings)
    implements ReportLineage {

  /** The lineage of one version of a report, with its Observations as they stand now. */
  public static ExaminationLineage of(Transaction transaction, StoredResource report) {
    List<StoredResource> provenances = provenances(transaction, report);
    Assembly assembly =
        assembly(provenances.stream().map(it -> it.parse(Provenance.class)).toList());
    return new ExaminationLineage(
        report,
        Lineage.observations(
            transaction,
            report.parse(DiagnosticReport.class),
            report.version() == 1 ? "/_history/1" : ""),
        transaction.resolve(assembly.order()).orElseThrow(),
        provenances,
        assembly.sources().stream()
            .flatMap(source -> transaction.resolve(source.outcome()).stream())
            .filter(outcome -> outcome.type().equals("DiagnosticReport"))
            .map(outcome -> Lineage.of(transaction, outcome))
            .toList());
  }

  /** The Provenances of this version of a report and of those before it, oldest first. */
  public static List<StoredResource> provenances(Transaction transaction, StoredResource report) {
    Map<Integer, StoredResource> byVersion = new TreeMap<>();
    Lineage.provenances(transaction, report)
        .forEach(it -> byVersion.put(Provenances.reportVersion(it.parse(Provenance.class)), it));
    byVersion.keySet().removeIf(version -> version > report.version());
    return List.copyOf(byVersion.values());
  }

  /** How one version's findings were put together, without reading the rest of its lineage. */
  public static Assembly assembly(Transaction transaction, StoredResource report) {
    return assembly(
        provenances(transaction, report).stream().map(it -> it.parse(Provenance.class)).toList());
  }

  /** The last assembly among some Provenances. */
  public static Assembly assembly(List<Provenance> provenances) {
    return Assembly.last(provenances).orElseThrow();
  }

  /** How this version's findings were put together. */
  public Assembly assembly() {
    return assembly(provenances.stream().map(it -> it.parse(Provenance.class)).toList());
  }

  @Override
  public ExaminationLineage with(
      List<StoredResource> observations, List<StoredResource> provenances) {
    return new ExaminationLineage(report, observations, order, provenances, recordings);
  }

  @Override
  public boolean isPushed(Transaction transaction) {
    return PushedOrders.isPushed(order.parse(ServiceRequest.class))
        || recordings.stream().anyMatch(it -> it.isPushed(transaction));
  }

  @Override
  public List<StoredResource> visibleTo(Caller caller) {
    return Stream.concat(
            Stream.of(List.of(report), observations, List.of(order), provenances)
                .flatMap(List::stream)
                .filter(it -> caller.may(Permission.READ, it)),
            recordings.stream().flatMap(it -> it.visibleTo(caller).stream()))
        .distinct()
        .toList();
  }
}
