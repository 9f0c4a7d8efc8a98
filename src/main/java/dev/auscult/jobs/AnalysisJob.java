package dev.auscult.jobs;

import dev.auscult.analysis.Analysis;
import dev.auscult.audio.AudioDecoder;
import dev.auscult.audio.Recording;
import dev.auscult.audio.UnusableAudioException;
import dev.auscult.audit.Activity;
import dev.auscult.audit.Actor;
import dev.auscult.audit.AuditTrail;
import dev.auscult.audit.Event;
import dev.auscult.report.ErasedAudio;
import dev.auscult.report.Results;
import dev.auscult.report.Run;
import dev.auscult.store.Database;
import dev.auscult.store.References;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import dev.auscult.store.audio.AudioDamagedException;
import dev.auscult.store.audio.AudioErasedException;
import dev.auscult.store.audio.AudioStore;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.jboss.logging.Logger;

/**
 * Analyses one recording. The job's id is the version of the Task that asked for it, and it commits
 * only while that version is current. So however many workers run it, one report is written.
 */
@Singleton
final class AnalysisJob {
  static final String NAME = "analyze";

  private static final Logger LOG = Logger.getLogger(AnalysisJob.class);
  private static final int MAX_UNFINISHED_STARTS = 3;
  private static final Duration NO_LIMIT = Duration.ofDays(365);

  private final Database database;
  private final AudioStore audioStore;
  private final Analyst analyst;
  private final AuditTrail trail;
  private final MeterRegistry meters;
  private final Clock clock;
  private final Operator operator;
  private final MemoryBudget memory = new MemoryBudget(Runtime.getRuntime().maxMemory() / 4, true);

  AnalysisJob(
      Database database,
      AudioStore audioStore,
      Analyst analyst,
      AuditTrail trail,
      MeterRegistry meters,
      Clock clock,
      Operator operator) {
    this.operator = operator;
    this.database = database;
    this.audioStore = audioStore;
    this.analyst = analyst;
    this.trail = trail;
    this.meters = meters;
    this.clock = clock;
  }

  private record Order(StoredResource stored, Task task, StoredResource media) {}

  /**
   * Runs the job, and throws if it should be tried again.
   *
   * @param suspect whether an earlier try did not succeed. It then runs alone, so that a worker's
   *     death can be put down to it and not to a recording that happened to run beside it.
   */
  void run(String id, boolean suspect) {
    Optional<Order> order = database.call(transaction -> openOrder(transaction, id));
    if (order.isEmpty()) {
      return;
    }
    Media media = order.get().media().parse(Media.class);
    try (MemoryBudget.Reservation reservation = memory.open()) {
      if (!reservation.add(suspect ? Long.MAX_VALUE : heapNeeded(media), NO_LIMIT)) {
        throw new IllegalStateException("The worker is stopping");
      }
      if (!suspect) {
        analyze(order.get(), media);
      } else if (countStart(id) > MAX_UNFINISHED_STARTS) {
        fail(
            id,
            "Set aside: a worker died or froze each of the %d times that it analysed this recording alone"
                .formatted(MAX_UNFINISHED_STARTS));
        forgetStarts(id);
      } else {
        try {
          analyze(order.get(), media);
        } finally {
          forgetStarts(id);
        }
      }
    }
  }

  /** Ends the Task with its reason, unless it has ended already. */
  void fail(String id, String reason) {
    database.run(
        transaction ->
            lockedOrder(transaction, id)
                .ifPresent(
                    order -> {
                      Task failed =
                          TaskResources.moved(
                              order.task(), TaskStatus.FAILED, reason, clock.instant());
                      StoredResource task = transaction.update(order.stored(), failed);
                      trail.record(
                          Event.of(Activity.ANALYSIS, Actor.SERVER)
                              .about(order.media(), task)
                              .failed(reason));
                      transaction.afterCommit(() -> ended("failed"));
                      LOG.warnf("%s failed: %s", task.reference(), reason);
                    }));
  }

  private void analyze(Order order, Media media) {
    String id = order.stored().versionedReference();
    String audio = order.media().audioSha256();
    if (audio == null) {
      fail(id, ErasedAudio.REASON);
      return;
    }
    Recording recording;
    try {
      byte[] bytes = timed("load", () -> audioStore.read(audio));
      recording = timed("decode", () -> AudioDecoder.decode(bytes));
    } catch (UnusableAudioException | AudioDamagedException | AudioErasedException e) {
      fail(id, String.valueOf(e.getMessage()));
      return;
    }
    Analysis analysis =
        timed("analyze", () -> analyst.analyze(recording, TaskResources.methods(order.task())));
    Results results =
        timed("report", () -> Results.of(media, audio, recording, analysis, clock.instant()));
    timed(
        "store",
        () ->
            database.call(
                transaction -> {
                  transaction.lock(order.media().reference());
                  Optional<Order> still = openOrder(transaction, id);
                  still.ifPresent(
                      current -> {
                        // A change of patient or audio would have cancelled the Task; others do
                        // not.
                        Results upToDate =
                            current.media().version() == order.media().version()
                                ? results
                                : Results.of(
                                    current.media().parse(Media.class),
                                    audio,
                                    recording,
                                    analysis,
                                    clock.instant());
                        store(transaction, current, upToDate);
                      });
                  return still;
                }));
  }

  private void store(Transaction transaction, Order order, Results results) {
    List<StoredResource> involved = new ArrayList<>(List.of(order.media()));
    operator
        .organization()
        .ifPresent(
            it -> results.provenances().forEach(provenance -> Run.onBehalfOf(provenance, it)));
    results.all().forEach(resource -> involved.add(transaction.create(resource)));
    String report = References.to(results.report());
    transaction.update(
        order.stored(), TaskResources.completed(order.task(), report, clock.instant()));
    trail.record(Event.of(Activity.ANALYSIS, Actor.SERVER).about(involved));
    transaction.afterCommit(() -> ended("completed"));
  }

  private static Optional<Order> lockedOrder(Transaction transaction, String id) {
    transaction
        .resolve(id)
        .ifPresent(task -> transaction.lock(task.parse(Task.class).getFocus().getReference()));
    return openOrder(transaction, id);
  }

  /** Empty once the Task has moved on: it was completed, failed, cancelled or erased. */
  private static Optional<Order> openOrder(Transaction transaction, String id) {
    return transaction
        .resolve(References.withoutVersion(id))
        .filter(stored -> stored.versionedReference().equals(id))
        .flatMap(
            stored -> {
              Task task = stored.parse(Task.class);
              return transaction
                  .read("Media", TaskResources.mediaId(task))
                  .map(media -> new Order(stored, task, media));
            });
  }

  /** The file and its samples, which can be many times larger when the file is compressed. */
  private static long heapNeeded(Media media) {
    boolean compressed = !"audio/wav".equals(media.getContent().getContentType());
    return (compressed ? 40L : 5L) * media.getContent().getSize() + (4 << 20);
  }

  private int countStart(String id) {
    return database.call(
        transaction ->
            transaction
                .session()
                .createNativeQuery(
                    """
                    insert into unfinished_analysis as u values (?1, 1)
                    on conflict (task_id) do update set starts = u.starts + 1 returning starts\
                    """,
                    Integer.class)
                .setParameter(1, id)
                .getSingleResult());
  }

  private void forgetStarts(String id) {
    database.run(
        transaction ->
            transaction
                .session()
                .createNativeMutationQuery("delete from unfinished_analysis where task_id = ?1")
                .setParameter(1, id)
                .executeUpdate());
  }

  private <T> T timed(String stage, Supplier<T> work) {
    return Objects.requireNonNull(meters.timer("auscult.stage", "stage", stage).record(work));
  }

  private void ended(String outcome) {
    meters.counter("auscult.analyses", "outcome", outcome).increment();
  }
}
