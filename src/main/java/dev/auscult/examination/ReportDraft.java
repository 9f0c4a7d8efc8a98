package dev.auscult.examination;

import com.google.common.collect.Lists;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SummaryMethod;
import dev.auscult.analysis.Verdict;
import dev.auscult.lineage.ExaminationLineage;
import dev.auscult.report.Assembly;
import dev.auscult.report.Examination;
import dev.auscult.report.ExaminationReport;
import dev.auscult.report.Provenances;
import dev.auscult.report.Results;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Type;

/**
 * What a report would say of one version of an order and some takes, before any review of it.
 *
 * @param heading the report, with only what says whom and what it is about
 */
record ReportDraft(Assembly assembly, ExaminedSites chest, DiagnosticReport heading) {

  static ReportDraft of(
      Transaction transaction, StoredResource stored, List<Take> takes, SummaryMethod rule) {
    ServiceRequest order = stored.parse(ServiceRequest.class);
    ExaminedSites chest = ExaminedSites.of(Orders.sites(order), takes);
    List<Assembly.Source> sources = chest.takes().stream().map(Take::source).toList();
    List<Media> recordings =
        sources.stream()
            .map(it -> transaction.resolve(it.media()).orElseThrow().parse(Media.class))
            .toList();
    Type time = chest.takes().isEmpty() ? ordered(transaction, stored) : span(chest.takes());
    return new ReportDraft(
        new Assembly(stored.versionedReference(), sources, rule),
        chest,
        ExaminationReport.heading(order, time, recordings));
  }

  /** The draft that the last assembly among these Provenances wrote up. */
  static ReportDraft of(Transaction transaction, List<Provenance> provenances) {
    Assembly assembly = ExaminationLineage.assembly(provenances);
    return of(
        transaction,
        transaction.resolve(assembly.order()).orElseThrow(),
        Takes.of(transaction, assembly),
        assembly.rule());
  }

  boolean saysTheSameAs(ReportDraft other) {
    return chest.findings(assembly.rule()).equals(other.chest.findings(other.assembly.rule()))
        && heading.equalsDeep(other.heading);
  }

  /**
   * The findings, with each sound that a clinician has signed as detected and that still holds.
   *
   * @param earlier the Provenances of the report's versions so far
   */
  Examination findings(Transaction transaction, List<Provenance> earlier) {
    Examination findings = chest.findings(assembly.rule());
    Optional<Provenance> review = lastReview(earlier);
    if (review.isPresent()) {
      DiagnosticReport signed =
          transaction
              .resolve(review.get().getTargetFirstRep().getReference())
              .orElseThrow()
              .parse(DiagnosticReport.class);
      ExaminedSites then = of(transaction, earlier.subList(0, earlier.indexOf(review.get()))).chest;
      for (Sound sound : Sound.values()) {
        if (Results.verdict(signed, sound) == Verdict.DETECTED
            && !then.heard().isEmpty()
            && chest.upholds(sound, then)) {
          findings = findings.overruled(sound, Verdict.DETECTED);
        }
      }
    }
    return findings;
  }

  static Optional<Provenance> lastReview(List<Provenance> provenances) {
    return Lists.reverse(provenances).stream().filter(Provenances::isReview).findFirst();
  }

  private static Type span(List<Take> takes) {
    DateTimeType first = takes.get(0).made().copy();
    DateTimeType last = takes.get(takes.size() - 1).made().copy();
    // A period may not start with a day and end with a time of that day.
    boolean comparable = first.hasTime() == last.hasTime();
    return comparable && first.getValue().before(last.getValue())
        ? new Period().setStartElement(first).setEndElement(last)
        : first;
  }

  private static Type ordered(Transaction transaction, StoredResource order) {
    return Results.dateTime(
        transaction.read(order.type(), order.id(), 1).orElse(order).lastUpdated());
  }
}
