package dev.auscult.evidence.index;

import dev.auscult.analysis.Analysis;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.SoundLabels;
import dev.auscult.lineage.Lineage;
import dev.auscult.report.Results;
import dev.auscult.store.Committing;
import dev.auscult.store.Erasing;
import dev.auscult.store.Search;
import dev.auscult.store.Sql;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import jakarta.enterprise.event.Event;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the monitoring tables in step with the record, in the transaction that changes it. A report
 * that a correction of its Media has withdrawn stops counting. One that a clinician has rejected
 * goes on counting, since the model did give that answer.
 */
@Singleton
public final class MonitoringIndex {
  private static final String REPORT = "DiagnosticReport";

  private final Event<NewRecording> arrivals;

  MonitoringIndex(Event<NewRecording> arrivals) {
    this.arrivals = arrivals;
  }

  void follow(@Observes Committing commit) {
    Set<String> changed = new TreeSet<>();
    for (StoredResource version : commit.versions()) {
      if (version.type().equals("Media") && version.version() > 1) {
        changed.add(version.id());
      } else if (version.type().equals(REPORT)) {
        DiagnosticReport report = commit.transaction().view(version, DiagnosticReport.class);
        // An examination's report has no recording of its own.
        if (report.hasMedia() && version.version() == 1) {
          add(commit, report);
        } else if (report.hasMedia()) {
          changed.add(mediaId(report));
        }
      }
    }
    changed.forEach(mediaId -> rebuild(commit.transaction(), mediaId));
  }

  void erase(@Observes Erasing erasing) {
    Sql.update(
        erasing.transaction().session(),
        """
        delete from monitored_recording where id in (
          select id from monitored_recording where media_id = any (?)
          union select recording from model_answer where report_id = any (?))
        """,
        erasing.ids("Media").toArray(String[]::new),
        erasing.ids(REPORT).toArray(String[]::new));
  }

  /** Derives a recording's rows from the record. The caller holds the lock on its Media. */
  static void rebuild(Transaction transaction, String mediaId) {
    Optional<MonitoredRecording> known = MonitoredRecording.ofMedia(transaction, mediaId);
    Optional<StoredResource> media = transaction.read("Media", mediaId);
    List<Lineage> reports = media.map(it -> countedReports(transaction, it)).orElse(List.of());
    if (reports.isEmpty()) {
      known.ifPresent(transaction.session()::delete);
      return;
    }
    MonitoredRecording recording =
        known.orElseGet(() -> create(reports.get(0).results(), reports.get(0).media()));
    recording.describe(transaction, media.orElseThrow().parse(Media.class));
    reports.stream()
        .filter(lineage -> lastReview(lineage).isPresent())
        .max(Comparator.comparing(lineage -> lastReview(lineage).orElseThrow().getRecorded()))
        .ifPresent(newest -> review(recording, newest));
    recording.save(transaction);
    for (Lineage lineage : reports) {
      String reportId = lineage.report().id();
      Analysis own = Lineage.ofFirstVersion(transaction, reportId).results().analysis();
      new StoredAnswer(recording, own, reportId).save(transaction);
    }
  }

  /** Every analysis passes here, so the results come from the commit and not from searches. */
  private void add(Committing commit, DiagnosticReport report) {
    Transaction transaction = commit.transaction();
    Results results =
        new Results(report, written(commit, Observation.class), written(commit, Provenance.class));
    StoredResource media = transaction.read("Media", mediaId(report)).orElseThrow();
    Optional<MonitoredRecording> known = MonitoredRecording.ofMedia(transaction, media.id());
    if (known.isPresent()) {
      new StoredAnswer(known.get(), results.analysis(), report.getIdPart()).save(transaction);
      return;
    }
    MonitoredRecording recording = create(results, media);
    recording.describe(transaction, media.parse(Media.class));
    recording.save(transaction);
    arrivals.fire(new NewRecording(transaction, recording));
    transaction
        .session()
        .insert(new StoredAnswer(recording, results.analysis(), report.getIdPart()));
  }

  private static MonitoredRecording create(Results results, StoredResource analysed) {
    return new MonitoredRecording(
        analysed.id(), results.runs().get(0).audioSha256(), analysed.lastUpdated());
  }

  /** Oldest first. */
  private static List<Lineage> countedReports(Transaction transaction, StoredResource media) {
    return transaction.searchAll(reportsOn(media)).stream()
        .sorted(Comparator.comparing(StoredResource::id))
        .filter(report -> Objects.equals(report.patient(), media.patient()))
        .map(report -> Lineage.of(transaction, report))
        .filter(lineage -> !isWithdrawn(lineage) || isRejected(lineage, media))
        .toList();
  }

  private static boolean isWithdrawn(Lineage lineage) {
    return lineage.report().parse(DiagnosticReport.class).getStatus()
        == DiagnosticReport.DiagnosticReportStatus.ENTEREDINERROR;
  }

  /**
   * A correction leaves a rejected report as it is, so this checks that it still fits the Media.
   */
  private static boolean isRejected(Lineage lineage, StoredResource media) {
    // A Media names no audio once retention has erased it.
    boolean sameAudio =
        media.audioSha256() == null || media.audioSha256().equals(lineage.media().audioSha256());
    return sameAudio
        && media.parse(Media.class).getStatus() != Media.MediaStatus.ENTEREDINERROR
        && lastReview(lineage)
            .filter(it -> "NULLIFY".equals(it.getActivity().getCodingFirstRep().getCode()))
            .isPresent();
  }

  private static Optional<Provenance> lastReview(Lineage lineage) {
    return lineage.provenances().stream()
        .map(stored -> stored.parse(Provenance.class))
        .filter(
            it -> "verifier".equals(it.getAgentFirstRep().getType().getCodingFirstRep().getCode()))
        .reduce((earlier, later) -> later);
  }

  private static void review(MonitoredRecording recording, Lineage reviewed) {
    if (isWithdrawn(reviewed)) {
      recording.setReview(ReviewState.REJECTED, SoundLabels.UNKNOWN);
      return;
    }
    Analysis signed = reviewed.results().analysis();
    recording.setReview(
        ReviewState.SIGNED,
        new SoundLabels(label(signed, Sound.WHEEZE), label(signed, Sound.CRACKLES)));
  }

  private static @Nullable Boolean label(Analysis signed, Sound sound) {
    return SoundLabels.label(signed.deciding(sound).map(SoundFinding::verdict).orElse(null));
  }

  private static Search reportsOn(StoredResource media) {
    return Search.of(REPORT).where("media", media.reference());
  }

  private static String mediaId(DiagnosticReport report) {
    return report.getMediaFirstRep().getLink().getReferenceElement().getIdPart();
  }

  private static <T extends Resource> List<T> written(Committing commit, Class<T> type) {
    return commit.versions().stream()
        .filter(version -> version.type().equals(type.getSimpleName()))
        .map(version -> commit.transaction().view(version, type))
        .toList();
  }
}
