package dev.auscult.examination;

import dev.auscult.analysis.SummaryMethod;
import dev.auscult.lineage.ExaminationLineage;
import dev.auscult.patient.People;
import dev.auscult.report.Assembly;
import dev.auscult.report.Codes;
import dev.auscult.report.Examination;
import dev.auscult.report.ExaminationCodec;
import dev.auscult.report.ExaminationReport;
import dev.auscult.report.Provenances;
import dev.auscult.report.Results;
import dev.auscult.report.SecurityLabels;
import dev.auscult.report.Withdrawal;
import dev.auscult.settings.Setting;
import dev.auscult.store.Environment;
import dev.auscult.store.Fhir;
import dev.auscult.store.References;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;

/**
 * The newest version of an examination's report, and the writing of the next.
 *
 * @param provenances of all its versions, oldest first
 */
record IssuedReport(StoredResource stored, DiagnosticReport report, List<Provenance> provenances) {

  static IssuedReport read(Transaction transaction, StoredResource stored) {
    return new IssuedReport(
        stored,
        stored.parse(DiagnosticReport.class),
        ExaminationLineage.provenances(transaction, stored).stream()
            .map(it -> it.parse(Provenance.class))
            .toList());
  }

  /** The rule that made its summary, which its later versions keep. */
  SummaryMethod rule() {
    return ExaminationLineage.assembly(provenances).rule();
  }

  boolean isWithdrawn() {
    return report.getStatus() == DiagnosticReportStatus.ENTEREDINERROR;
  }

  /** Only a recording that arrives after a clinician's rejection begins another report. */
  boolean staysRejected(List<Take> takes) {
    return isWithdrawn()
        && Withdrawal.of(report).reason() == Withdrawal.Reason.REJECTED
        && takes.stream()
            .noneMatch(take -> take.received().isAfter(report.getIssued().toInstant()));
  }

  /** Whether it was made from recordings that have all been corrected to another patient. */
  boolean hasLostItsRecordings(Transaction transaction) {
    List<Assembly.Source> sources = ExaminationLineage.assembly(provenances).sources();
    return !sources.isEmpty() && sources.stream().allMatch(it -> isMoved(transaction, it.media()));
  }

  private static boolean isMoved(Transaction transaction, String version) {
    Optional<StoredResource> then = transaction.resolve(version);
    Optional<StoredResource> now = transaction.resolve(References.withoutVersion(version));
    return then.isPresent()
        && now.isPresent()
        && !People.same(transaction, then.get().parse(), now.get().parse());
  }

  /** Whether nothing need be written. A clinician's decision stands until the findings change. */
  boolean holdsFor(Transaction transaction, ReportDraft draft, DiagnosticReportStatus status) {
    Provenance newest = provenances.get(provenances.size() - 1);
    boolean decided =
        Provenances.isReview(newest) && Provenances.reportVersion(newest) == stored.version();
    if (!decided && report.getStatus() != status) {
      return false;
    }
    Assembly before = ExaminationLineage.assembly(provenances);
    if (before.equals(draft.assembly())) {
      return true;
    }
    ReportDraft then = ReportDraft.of(transaction, provenances);
    return then.assembly().equals(before)
        && then.saysTheSameAs(draft)
        && (decided || shows(transaction, draft));
  }

  /** Returns what it wrote. */
  List<StoredResource> withdraw(Transaction transaction, Withdrawal why) {
    DiagnosticReport next = stored.parse(DiagnosticReport.class);
    why.applyTo(next);
    List<StoredResource> written = new ArrayList<>(List.of(transaction.update(stored, next)));
    observations(transaction).values().forEach(it -> written.add(retire(transaction, it)));
    return written;
  }

  /** Writes the version after {@code previous}, or a first one, and returns what it wrote. */
  static List<StoredResource> write(
      Transaction transaction,
      Optional<IssuedReport> previous,
      ReportDraft draft,
      DiagnosticReportStatus status,
      Instant now) {
    List<Provenance> earlier = previous.map(IssuedReport::provenances).orElse(List.of());
    Examination findings = draft.findings(transaction, earlier);
    DiagnosticReport report =
        draft.heading().copy().setStatus(status).setIssuedElement(Results.instant(now));
    ExaminationReport.conclude(
        report,
        findings,
        draft.assembly().rule(),
        ReportDraft.lastReview(earlier).map(IssuedReport::reopened).orElse(""));

    Map<String, StoredResource> held =
        previous.map(it -> it.observations(transaction)).orElseGet(HashMap::new);
    List<StoredResource> written = new ArrayList<>();
    for (Observation observation : ExaminationReport.observations(report, findings)) {
      store(transaction, held.remove(ExaminationCodec.key(observation)), observation, now)
          .ifPresent(written::add);
      report.addResult(new Reference(References.to(observation)));
    }
    held.values().forEach(dropped -> written.add(retire(transaction, dropped)));
    report.addIdentifier(
        previous.isEmpty()
            ? Results.identify(report)
            : previous.get().report.getIdentifierFirstRep());
    written.add(
        0,
        previous.isEmpty()
            ? transaction.create(report)
            : transaction.update(previous.get().stored, report));

    Provenance provenance =
        draft
            .assembly()
            .provenance(now)
            .setActivity(Codes.dataOperation(previous.isEmpty() ? "CREATE" : "UPDATE"));
    SecurityLabels.inherit(report, provenance);
    written.forEach(version -> provenance.addTarget(new Reference(version.versionedReference())));
    written.add(transaction.create(provenance));
    return written;
  }

  /** A finding that a clinician signed can lapse although no panel changes. */
  private boolean shows(Transaction transaction, ReportDraft draft) {
    return draft.findings(transaction, provenances).summaries().stream()
        .allMatch(it -> it.verdict() == Results.verdict(report, it.sound()));
  }

  private Map<String, StoredResource> observations(Transaction transaction) {
    Map<String, StoredResource> byKey = new LinkedHashMap<>();
    for (Reference result : report.getResult()) {
      StoredResource observation = transaction.resolve(result.getReference()).orElseThrow();
      byKey.put(ExaminationCodec.key(observation.parse(Observation.class)), observation);
    }
    return byKey;
  }

  /** Gives an Observation its id, and stores it unless it is as it was. */
  private static Optional<StoredResource> store(
      Transaction transaction, @Nullable StoredResource held, Observation next, Instant now) {
    if (held == null) {
      next.addIdentifier(Results.identify(next)).setIssuedElement(Results.instant(now));
      return Optional.of(transaction.create(next));
    }
    Observation before = held.parse(Observation.class);
    next.setIdentifier(before.getIdentifier()).setIssuedElement(before.getIssuedElement());
    next.setMeta(before.getMeta().copy().setSecurity(next.getMeta().getSecurity()))
        .setIdElement(before.getIdElement());
    return Fhir.toJson(next).equals(Fhir.toJson(before))
        ? Optional.empty()
        : Optional.of(transaction.update(held, next.setIssuedElement(Results.instant(now))));
  }

  private static StoredResource retire(Transaction transaction, StoredResource observation) {
    return transaction.update(
        observation,
        observation
            .parse(Observation.class)
            .setStatus(Observation.ObservationStatus.ENTEREDINERROR));
  }

  private static String reopened(Provenance review) {
    return "Changed since %s signed it on %s. This version is made by a model, and needs a new review."
        .formatted(
            review.getAgentFirstRep().getWho().getDisplay(),
            review
                .getRecorded()
                .toInstant()
                .atZone(Environment.ofProcess().zone(Setting.TIME_ZONE).orElse(ZoneOffset.UTC))
                .toLocalDate());
  }
}
