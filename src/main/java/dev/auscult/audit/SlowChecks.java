package dev.auscult.audit;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/**
 * Checks signatures and objects on other threads, a few at a time, and reports faults in the order
 * of the chain.
 */
final class SlowChecks implements AutoCloseable {
  private static final int THREADS = 8;
  private static final int MOST_PENDING = 8 * THREADS;

  private final ExecutorService threads =
      Executors.newFixedThreadPool(
          THREADS, new ThreadFactoryBuilder().setNameFormat("verify-%d").setDaemon(true).build());
  private final Queue<Future<Boolean>> pending = new ArrayDeque<>();

  /** Throws if something is wrong. */
  interface Check {
    void run() throws VerificationException, SQLException;
  }

  /** Starts a check, and may throw the fault of an earlier one. */
  void start(Check check) throws VerificationException, SQLException {
    if (pending.size() == MOST_PENDING) {
      awaitOldest();
    }
    pending.add(
        threads.submit(
            () -> {
              check.run();
              return true;
            }));
  }

  /** Throws the fault of the earliest check that has one. */
  void finish() throws VerificationException, SQLException {
    while (!pending.isEmpty()) {
      awaitOldest();
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }

  private void awaitOldest() throws VerificationException, SQLException {
    try {
      Uninterruptibles.getUninterruptibly(pending.remove());
    } catch (ExecutionException e) {
      pending.clear();
      Throwable cause = Objects.requireNonNull(e.getCause());
      Throwables.throwIfInstanceOf(cause, VerificationException.class);
      Throwables.throwIfInstanceOf(cause, SQLException.class);
      Throwables.throwIfUnchecked(cause);
      throw new IllegalStateException(cause);
    }
  }
}
