package dev.auscult.evidence.index;

import dev.auscult.jobs.JobQueue;
import dev.auscult.jobs.WorkerJob;
import dev.auscult.store.Database;
import dev.auscult.store.Outages;
import dev.auscult.store.Sql;
import dev.auscult.store.Transaction;
import jakarta.inject.Singleton;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jboss.logging.Logger;

/**
 * Adds the recordings that were stored before monitoring was. The migration queues the first job,
 * and each queues the next. A job's id is the {@code resource.seq} below which it works.
 */
@Singleton
public final class EarlierRecordings implements WorkerJob {
  private static final Logger LOG = Logger.getLogger(EarlierRecordings.class);
  private static final String NAME = "monitor-earlier";

  /** Few, so that a new recording soon gets the thread. */
  private static final int BATCH = 20;

  private final Database database;
  private final JobQueue queue;

  EarlierRecordings(Database database, JobQueue queue) {
    this.database = database;
    this.queue = queue;
  }

  /** Whether some have yet to be added. */
  public static boolean remain(Transaction transaction) {
    return cursor(transaction).isPresent();
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public void run(String id, String data) {
    addBelow(Long.parseLong(id))
        .ifPresent(
            next ->
                database.run(
                    transaction -> {
                      // A job that runs twice must not start a second chain.
                      if (cursor(transaction).filter(furthest -> furthest <= next).isEmpty()) {
                        queue.enqueue(
                            transaction, NAME, next.toString(), "", JobQueue.Urgency.BACKGROUND);
                      }
                    }));
  }

  /** Adds the rest now, for a command that cannot wait for a worker. */
  public void finish() {
    Optional<Long> below = database.call(EarlierRecordings::cursor);
    while (below.isPresent()) {
      below = addBelow(below.get());
    }
  }

  /** Adds one batch, and returns where the next begins. */
  private Optional<Long> addBelow(long below) {
    List<Long> batch =
        database.call(
            transaction ->
                Sql.column(
                    transaction.session(),
                    Long.class,
                    "select seq from resource where type = 'Media' and seq < ? order by seq desc limit ?",
                    below,
                    BATCH));
    batch.forEach(this::add);
    return batch.size() < BATCH ? Optional.empty() : Optional.of(batch.get(BATCH - 1));
  }

  private void add(long seq) {
    try {
      database.run(
          transaction -> {
            for (String id :
                Sql.column(
                    transaction.session(),
                    String.class,
                    "select id from resource where type = 'Media' and seq = ?",
                    seq)) {
              transaction.lock("Media/" + id);
              MonitoringIndex.rebuild(transaction, id);
            }
          });
    } catch (RuntimeException e) {
      if (Outages.isOutage(e)) {
        throw e;
      }
      LOG.warnf("An earlier recording is left out of monitoring: %s", e.getClass());
    }
  }

  private static Optional<Long> cursor(Transaction transaction) {
    return Sql.column(
            transaction.session(),
            String.class,
            "select task_instance from analysis_job where task_name = ?",
            NAME)
        .stream()
        .map(Long::valueOf)
        .min(Comparator.naturalOrder());
  }
}
