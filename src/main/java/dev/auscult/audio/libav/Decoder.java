package dev.auscult.audio.libav;

import java.io.IOException;
import java.time.Duration;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The sole use of a child process for one recording, so that a hostile file can crash or stall only
 * that. The process is taken when it is first needed. Starting one takes far longer than decoding,
 * so one that has answered properly is kept for the next recording.
 */
public final class Decoder implements AutoCloseable {
  /**
   * A shell reports death by signal N as 128 + N. These are SIGHUP, SIGINT, SIGKILL and SIGTERM.
   */
  private static final List<Integer> STOPPED_FROM_OUTSIDE = List.of(129, 130, 137, 143);

  /** Bounds what a leak in a native library can add up to. */
  private static final int FILES_PER_PROCESS = 2000;

  /** How long a process may stay idle, unless it is the only one. */
  private static final int SPARE_SECONDS = 60;

  /** The most recently used comes first. */
  private static final Deque<DecoderProcess> IDLE = new ConcurrentLinkedDeque<>();

  private final Duration timeLimit;
  private final CompletableFuture<Boolean> inTime = new CompletableFuture<>();
  private @Nullable DecoderProcess child;
  private boolean reusable;

  /** The time limit covers all that is decoded until it is closed. */
  public Decoder(Duration timeLimit) {
    this.timeLimit = timeLimit;
  }

  /**
   * Decodes one audio track of the file that lies between two indices.
   *
   * @param demuxer FFmpeg's name for the container
   * @throws IOException when the file is not known to be at fault, so that another try may succeed
   */
  public Outcome decode(
      byte[] bytes, int from, int to, String demuxer, int track, Listener listener)
      throws IOException {
    DecoderProcess process = child();
    reusable = false;
    process.awaitReady();
    try {
      Outcome outcome = process.decode(bytes, from, to, demuxer, track, listener);
      reusable = true;
      return outcome;
    } catch (IOException e) {
      // One that has only spoken nonsense is still alive, until the time limit ends it.
      if (STOPPED_FROM_OUTSIDE.contains(process.process().onExit().join().exitValue())) {
        throw new IOException(
            "The audio decoder was stopped, or ran past %s s".formatted(timeLimit.toSeconds()), e);
      }
      return Outcome.CRASHED;
    }
  }

  /** The process that is in use. */
  @SuppressWarnings("FutureReturnValueIgnored")
  DecoderProcess child() throws IOException {
    if (child == null) {
      DecoderProcess idle = IDLE.pollFirst();
      while (idle != null && !idle.process().isAlive()) {
        idle = IDLE.pollFirst();
      }
      child = idle == null ? new DecoderProcess() : idle;
      ProcessHandle handle = child.process().toHandle();
      inTime
          .completeOnTimeout(false, timeLimit.toMillis(), TimeUnit.MILLISECONDS)
          .thenApply(finished -> finished || handle.destroyForcibly());
    }
    return child;
  }

  @Override
  public void close() {
    boolean finished = inTime.complete(true);
    if (child == null) {
      return;
    }
    if (finished && reusable && child.files() < FILES_PER_PROCESS) {
      release(child);
    } else {
      child.process().destroyForcibly();
    }
  }

  private static void release(DecoderProcess process) {
    int files = process.files();
    IDLE.addFirst(process);
    CompletableFuture.delayedExecutor(SPARE_SECONDS, TimeUnit.SECONDS, Runnable::run)
        .execute(
            () -> {
              if (process.files() == files && IDLE.size() > 1 && IDLE.remove(process)) {
                process.process().destroyForcibly();
              }
            });
  }
}
