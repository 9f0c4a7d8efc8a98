package dev.auscult.console;

import ca.uhn.fhir.rest.server.exceptions.ForbiddenOperationException;
import dev.auscult.evidence.blind.BlindReviews;
import dev.auscult.report.Examination;
import dev.auscult.report.ExaminationCodec;
import dev.auscult.security.Caller;
import dev.auscult.store.Database;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Observation;

/**
 * Keeps a report's findings off every page while a recording behind it waits for the caller's blind
 * review. An examination's summary would give its sites' answers away.
 */
@Singleton
final class Blinding {
  static final Badge BADGE = new Badge("Listen first", "open");
  static final String NOTICE = "Hidden until its blind review";

  private final BlindReviews blindReviews;
  private final Database database;

  Blinding(BlindReviews blindReviews, Database database) {
    this.blindReviews = blindReviews;
    this.database = database;
  }

  /** The ids of the Media that wait, among a report's own or those that stand for its sites. */
  Set<String> waiting(Caller caller, DiagnosticReport report) {
    return blindReviews.hidden(caller, recordings(report));
  }

  /** Tells which reports of a page are hidden. While nothing waits it costs one query in all. */
  Predicate<DiagnosticReport> hidesFrom(Caller caller) {
    boolean any = !blindReviews.waiting(1).isEmpty();
    return report -> any && !waiting(caller, report).isEmpty();
  }

  /** For what cannot be shown in part. */
  void refuseWhileHidden(Caller caller, DiagnosticReport report) {
    if (hidesFrom(caller).test(report)) {
      throw new ForbiddenOperationException(
          "A recording in this report waits for a blind review. Open that recording, and answer or skip it first.");
    }
  }

  private List<String> recordings(DiagnosticReport report) {
    if (!Examination.isReport(report)) {
      return report.getMedia().stream()
          .map(it -> it.getLink().getReferenceElement().getIdPart())
          .toList();
    }
    List<Observation> observations =
        database.call(
            transaction ->
                report.getResult().stream()
                    .flatMap(it -> transaction.resolve(it.getReference()).stream())
                    .map(it -> it.parse(Observation.class))
                    .toList());
    return ExaminationCodec.read(observations).panels(Examination.State.HEARD).stream()
        .map(panel -> new IdType(panel.media()).getIdPart())
        .toList();
  }
}
