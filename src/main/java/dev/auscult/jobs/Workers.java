package dev.auscult.jobs;

import com.github.kagkarlsson.scheduler.Scheduler;
import com.github.kagkarlsson.scheduler.SchedulerBuilder;
import com.github.kagkarlsson.scheduler.task.CompletionHandler;
import com.github.kagkarlsson.scheduler.task.ExecutionHandler;
import com.github.kagkarlsson.scheduler.task.Task;
import com.github.kagkarlsson.scheduler.task.helper.Tasks;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.auscult.network.ModelException;
import dev.auscult.store.Outages;
import io.quarkus.agroal.DataSource;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.Instance;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jboss.logging.Logger;

/** Takes jobs from the queues, and decides when one that did not succeed is tried again. */
@Singleton
public final class Workers {
  private static final Logger LOG = Logger.getLogger(Workers.class);

  /** A job goes to another worker after this many missed heartbeats. */
  private static final int MISSED_HEARTBEATS = 5;

  private static final Duration HEARTBEAT = Duration.ofSeconds(2);
  private static final Duration DRAIN_LIMIT = Duration.ofSeconds(20);
  private static final int MAX_ERRORS = 5;

  private final JobSettings settings;
  private final javax.sql.DataSource queue;
  private final JobNotifications wakeups;
  private final Clock clock;
  private final Instance<Analyst> analyst;
  private final Instance<AnalysisJob> analysisJob;
  private final DeliveryRunner deliveryRunner;
  private final Instance<WorkerJob> otherJobs;
  private final List<Scheduler> schedulers = new CopyOnWriteArrayList<>();
  private boolean draining;

  // The models are asked for only in start(), so that a process without this role never loads them.
  Workers(
      JobSettings settings,
      @DataSource("queue") javax.sql.DataSource queue,
      JobNotifications wakeups,
      Clock clock,
      Instance<Analyst> analyst,
      Instance<AnalysisJob> analysisJob,
      DeliveryRunner deliveryRunner,
      @Any Instance<WorkerJob> otherJobs) {
    this.settings = settings;
    this.queue = queue;
    this.wakeups = wakeups;
    this.clock = clock;
    this.analyst = analyst;
    this.analysisJob = analysisJob;
    this.deliveryRunner = deliveryRunner;
    this.otherJobs = otherJobs;
  }

  /** Loads and warms up the models, then starts taking jobs. */
  public void start() {
    analyst.get().warmUp();
    List<Task<?>> tasks = new ArrayList<>(List.of(analysis(analysisJob.get())));
    otherJobs.forEach(job -> tasks.add(other(job)));
    Scheduler analyses = scheduler(queue, Lane.ANALYSIS, tasks, settings.threads()).build();
    Scheduler deliveries =
        scheduler(
                queue,
                Lane.DELIVERY,
                List.of(task(DeliveryQueue.JOB, deliveryRunner)),
                DeliveryRunner.THREADS)
            .executorService(onDemandThreads())
            .build();
    synchronized (this) {
      if (!draining) {
        schedulers.addAll(List.of(analyses, deliveries));
        schedulers.forEach(Scheduler::start);
        wakeups.listen(
            Map.of(
                Lane.ANALYSIS, analyses::triggerCheckForDueExecutions,
                Lane.DELIVERY, deliveries::triggerCheckForDueExecutions));
      }
    }
  }

  /** Takes no more jobs, and waits for those in hand. The rest stay queued for other workers. */
  public synchronized void drain() {
    draining = true;
    schedulers.forEach(Scheduler::pause);
    schedulers.forEach(Scheduler::stop);
  }

  /** Its data counts the tries that threw for some other reason than the database being away. */
  private Task<String> analysis(AnalysisJob job) {
    return task(
        AnalysisJob.NAME,
        (instance, context) -> {
          int errors = count(instance.getData());
          try {
            job.run(instance.getId(), context.getExecution().consecutiveFailures > 0);
            return done();
          } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
            if (Outages.isOutage(e)) {
              throw e;
            }
            LOG.errorf(e, "The analysis of %s threw", instance.getId());
            if (errors + 1 < MAX_ERRORS) {
              return again(Duration.ofSeconds(1L << errors), errors + 1);
            }
            String cause =
                e instanceof ModelException ? e.getMessage() : e.getClass().getSimpleName();
            job.fail(instance.getId(), "The analysis failed " + MAX_ERRORS + " times: " + cause);
            return done();
          }
        });
  }

  /** Doubles from 1 s to 15 s, and stays there for an hour; then 5 minutes. */
  static Duration deliveryDelay(int failures) {
    if (failures >= 240) {
      return Duration.ofMinutes(5);
    }
    return Duration.ofSeconds(failures < 4 ? 1L << failures : 15);
  }

  private Task<String> other(WorkerJob job) {
    return task(
        job.name(),
        (instance, context) -> {
          if (context.getExecution().consecutiveFailures < MAX_ERRORS) {
            job.run(instance.getId(), instance.getData());
          }
          return done();
        });
  }

  /** A job that throws, or whose worker dies, comes back with one more consecutive failure. */
  private Task<String> task(String name, ExecutionHandler<String> handler) {
    return Tasks.custom(name, String.class)
        .onDeadExecutionRevive()
        .onFailure(
            (complete, operations) -> {
              int failures = Math.min(complete.getExecution().consecutiveFailures, 5);
              operations.reschedule(complete, clock.instant().plusSeconds(1L << failures));
            })
        .execute(handler);
  }

  private static CompletionHandler<String> done() {
    return (complete, operations) -> operations.remove();
  }

  private CompletionHandler<String> again(Duration delay, int count) {
    return (complete, operations) ->
        operations.reschedule(complete, clock.instant().plus(delay), Integer.toString(count));
  }

  private static int count(String data) {
    return data.isEmpty() ? 0 : Integer.parseInt(data);
  }

  static SchedulerBuilder scheduler(
      javax.sql.DataSource queue, Lane lane, List<Task<?>> tasks, int threads) {
    return Scheduler.create(queue, tasks)
        .tableName(lane.table())
        .serializer(new TextSerializer())
        .jdbcCustomization(Lane.dialect())
        .enablePriority()
        .threads(threads)

        // Takes only what it can start at once, so that no live recording waits behind a backlog.
        .pollUsingLockAndFetch(0.99, 1.0)
        .pollingInterval(Duration.ofSeconds(1))
        .heartbeatInterval(HEARTBEAT)
        .missedHeartbeatsLimit(MISSED_HEARTBEATS)
        .shutdownMaxWait(DRAIN_LIMIT);
  }

  /** Idle threads are used again before another is made, and end after a minute. */
  private static ExecutorService onDemandThreads() {
    return Executors.newCachedThreadPool(
        new ThreadFactoryBuilder().setNameFormat("delivery-%d").build());
  }
}
