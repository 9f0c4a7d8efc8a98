package dev.auscult.api;

import dev.auscult.jobs.MemoryBudget;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Lets large requests into a third of the heap by turns, and tells the rest to come back. */
@Singleton
public final class RequestMemory {
  private static final Duration PATIENCE = Duration.ofSeconds(15);

  /** Less than this is not counted; the number of request threads bounds it. */
  private static final long SMALL_BYTES = 256 << 10;

  private final MemoryBudget budget = new MemoryBudget(Runtime.getRuntime().maxMemory() / 3, false);

  /** Waits for this much heap, and throws a 429 if it does not become free soon. */
  public Share reserve(long bytes) {
    Share share = new Share();
    share.add(bytes);
    return share;
  }

  /** What one request holds until it has been answered. */
  public final class Share implements AutoCloseable {
    private final MemoryBudget.Reservation reservation = budget.open();

    private final List<Runnable> cleanUps = new ArrayList<>();

    private Share() {}

    /** Runs an action that cannot fail, once the request has ended. */
    void whenClosed(Runnable action) {
      cleanUps.add(action);
    }

    /** Waits for this much more, and throws a 429 if it does not become free soon. */
    public void add(long bytes) {
      if (bytes > SMALL_BYTES && !reservation.add(bytes, PATIENCE)) {
        throw Refusals.retryLater(
            429, "The server is busy with other large requests. Send this one again.");
      }
    }

    @Override
    public void close() {
      reservation.close();
      cleanUps.forEach(Runnable::run);
    }
  }
}
