package dev.auscult.erasure;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.auscult.security.Faults;
import dev.auscult.store.Database;
import dev.auscult.store.Outages;
import dev.auscult.store.Reindexing;
import dev.auscult.store.audio.AudioStore;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jboss.logging.Logger;

/**
 * A worker's recurring chores. Each is safe to run in several processes at once, and to cut short.
 */
@Singleton
public final class Housekeeping {
  private static final Logger LOG = Logger.getLogger(Housekeeping.class);
  private static final Duration INTERVAL = Duration.ofSeconds(10);
  private static final Duration DRAIN_LIMIT = Duration.ofSeconds(5);

  private final Database database;
  private final Purges purges;
  private final Retention retention;
  private final AudioStore audio;
  private final ErasureSettings settings;

  /** Two, so that years of expired audio hold up no purge. */
  private final ScheduledExecutorService threads =
      Executors.newScheduledThreadPool(
          2, new ThreadFactoryBuilder().setNameFormat("housekeeping-%d").setDaemon(true).build());

  Housekeeping(
      Database database,
      Purges purges,
      Retention retention,
      AudioStore audio,
      ErasureSettings settings) {
    this.database = database;
    this.purges = purges;
    this.retention = retention;
    this.audio = audio;
    this.settings = settings;
  }

  public void start() {
    BooleanSupplier goOn = () -> !threads.isShutdown();
    repeat("Finishing purges", INTERVAL, () -> purges.resume(goOn));
    repeat("Sweeping the bucket", INTERVAL, audio::sweep);
    repeat(
        "Indexing older audit events",
        INTERVAL,
        () -> Reindexing.run(database, DRAIN_LIMIT.dividedBy(2)));
    settings
        .retention()
        .ifPresent(
            period -> {
              LOG.infof("Audio is erased %s after its receipt", period);
              repeat("Retention", period.checkInterval(), () -> retention.run(period, goOn));
            });
  }

  /** Waits a little for the steps in hand. */
  public void stop() {
    threads.shutdown();
    if (!Uninterruptibles.awaitTerminationUninterruptibly(threads, DRAIN_LIMIT)) {
      LOG.info("Housekeeping was cut short. The next worker goes on with it.");
    }
  }

  /**
   * An outage is logged where it is met, and passes. Any other fault is logged without its patient
   * data.
   */
  static void report(String work, RuntimeException failure) {
    if (!Outages.isOutage(failure)) {
      LOG.errorf("%s failed, and will be tried again: %s", work, Faults.describe(failure));
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It reports its own failures.
  private void repeat(String work, Duration interval, Runnable chore) {
    threads.scheduleWithFixedDelay(
        () -> {
          try {
            chore.run();
          } catch (RuntimeException e) {
            report(work, e);
          }
        },
        0,
        interval.toMillis(),
        TimeUnit.MILLISECONDS);
  }
}
