package dev.auscult.hl7;

import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.IOUtils;

/**
 * Closes a socket unless it is itself closed in time. A socket's own limit covers only one read.
 */
final class Deadline implements AutoCloseable {
  private final CompletableFuture<Boolean> passed = new CompletableFuture<>();

  @SuppressWarnings("FutureReturnValueIgnored") // Closing quietly cannot fail.
  Deadline(Socket socket, Duration limit) {
    passed
        .completeOnTimeout(true, limit.toMillis(), TimeUnit.MILLISECONDS)
        .thenAccept(late -> IOUtils.closeQuietly(late ? socket : null));
  }

  boolean hasPassed() {
    return passed.getNow(false);
  }

  @Override
  public void close() {
    passed.complete(false);
  }
}
