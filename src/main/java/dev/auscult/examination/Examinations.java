package dev.auscult.examination;

import dev.auscult.analysis.SummaryMethod;
import dev.auscult.audit.Activity;
import dev.auscult.audit.Actor;
import dev.auscult.audit.AuditTrail;
import dev.auscult.audit.Event;
import dev.auscult.jobs.JobQueue;
import dev.auscult.lineage.ExaminationLineage;
import dev.auscult.patient.People;
import dev.auscult.report.Examination;
import dev.auscult.report.Withdrawal;
import dev.auscult.report.Withdrawal.Reason;
import dev.auscult.store.Ids;
import dev.auscult.store.References;
import dev.auscult.store.Search;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Keeps each examination's report equal to what its order and its recordings say now. */
@Singleton
public final class Examinations {
  /** The reason in a withdrawal that takes the report from the wrong patient. */
  public static final String ANOTHER_PATIENT = "The order belongs to another patient.";

  /** No transaction lasts longer, so none that overlapped the order's own is still open by then. */
  private static final Duration LONGEST_TRANSACTION = Duration.ofMinutes(1);

  private static final int MAX_READS = 3;

  private final AuditTrail trail;
  private final JobQueue queue;
  private final Clock clock;
  private final Duration wait;

  Examinations(AuditTrail trail, JobQueue queue, Clock clock, ExaminationSettings settings) {
    this.queue = queue;
    this.trail = trail;
    this.clock = clock;
    this.wait = settings.patience();
  }

  /** An order's reports, the newest first. Only that one can still stand. */
  public static Search reportsOf(String order) {
    return Search.of("DiagnosticReport")
        .where("based-on", order)
        .where("code", Examination.CODE)
        .sort("-_id");
  }

  /** The signed report of an examination in which this Media stands for a site. */
  public static Optional<StoredResource> signedWith(Transaction transaction, Media media) {
    return Orders.named(transaction, media.getBasedOn()).stream()
        .flatMap(
            order ->
                transaction
                    .searchAll(reportsOf(order.reference()).where("status", "final,amended"))
                    .stream())
        .filter(
            report ->
                ExaminationLineage.assembly(transaction, report).sources().stream()
                    .anyMatch(
                        it -> References.withoutVersion(it.media()).equals(References.to(media))))
        .findFirst();
  }

  /** The id of the order that an examination's report is based on. */
  public static String orderOf(DiagnosticReport report) {
    return report.getBasedOnFirstRep().getReferenceElement().getIdPart();
  }

  /** Has an order's report looked at again soon. Until then it cannot be signed as it stands. */
  public void markDue(Transaction transaction, String orderId) {
    ScheduledUpdate.add(transaction, orderId, null);
    queue.enqueue(transaction, ExaminationJob.NAME, Ids.next(), orderId);
  }

  /** Whether a change has yet to reach the report. */
  public boolean isBehind(Transaction transaction, String orderId) {
    return ScheduledUpdate.isDue(transaction, orderId, clock.instant());
  }

  /**
   * Takes the order's lock, under which its report is written, and brings the report up to date.
   */
  public void refresh(Transaction transaction, String orderId) {
    Optional<StoredResource> stored = transaction.readForUpdate("ServiceRequest", orderId);
    if (!isBehind(transaction, orderId)) {
      return;
    }
    ScheduledUpdate.clear(transaction, orderId);
    if (stored.isEmpty()) {
      return;
    }
    ServiceRequest order = stored.get().parse(ServiceRequest.class);
    List<Take> takes = Takes.of(transaction, order);
    // A change that committed between two of those reads may have been seen by half.
    for (int read = 1; isBehind(transaction, orderId); read++) {
      if (read == MAX_READS) {
        return;
      }
      ScheduledUpdate.clear(transaction, orderId);
      takes = Takes.of(transaction, order);
    }
    Instant settled = stored.get().lastUpdated().plus(LONGEST_TRANSACTION);
    if (settled.isAfter(clock.instant())) {
      // A recording whose transaction overlapped the order's did not know to ask for this.
      ScheduledUpdate.add(transaction, orderId, settled);
    }
    refresh(transaction, stored.get(), takes);
  }

  private void refresh(Transaction transaction, StoredResource stored, List<Take> takes) {
    ServiceRequest order = stored.parse(ServiceRequest.class);
    Optional<IssuedReport> last =
        transaction.search(reportsOf(stored.reference()).count(1)).matches().stream()
            .findFirst()
            .map(it -> IssuedReport.read(transaction, it));
    Optional<IssuedReport> standing = last.filter(it -> !it.isWithdrawn());
    boolean reassigned =
        last.filter(it -> !People.same(transaction, it.report(), order)).isPresent();
    boolean moved =
        reassigned
            || (takes.isEmpty()
                && standing.filter(it -> it.hasLostItsRecordings(transaction)).isPresent());
    if (Orders.isWithdrawn(order) || moved) {
      Withdrawal why =
          moved
              ? new Withdrawal(
                  Reason.ANOTHER_PATIENT,
                  reassigned ? ANOTHER_PATIENT : "The recordings belong to another patient.")
              : new Withdrawal(Reason.ENTERED_IN_ERROR, "The order was entered in error.");
      standing.ifPresent(it -> record(it.withdraw(transaction, why), stored));
      standing = Optional.empty();
    }
    if (Orders.isWithdrawn(order)
        || (!moved && last.filter(it -> it.staysRejected(takes)).isPresent())) {
      return;
    }
    Instant now = clock.instant();
    boolean wasPartial =
        standing.map(it -> it.report().getStatus() == DiagnosticReportStatus.PARTIAL).orElse(true);
    Progress progress = Progress.of(order, takes, wait, wasPartial, now);
    progress.closes().ifPresent(time -> ScheduledUpdate.add(transaction, stored.id(), time));
    SummaryMethod rule = standing.map(IssuedReport::rule).orElse(SummaryMethod.CURRENT);
    ReportDraft draft = ReportDraft.of(transaction, stored, takes, rule);
    if (moved || last.filter(it -> it.holdsFor(transaction, draft, progress.status())).isEmpty()) {
      record(IssuedReport.write(transaction, standing, draft, progress.status(), now), stored);
    }
  }

  private void record(List<StoredResource> written, StoredResource order) {
    trail.record(
        Event.of(Activity.ANALYSIS, Actor.SERVER)
            .about(written)
            .about(order)
            .described("Examination"));
  }
}
