package dev.auscult.peers;

import dev.auscult.Ehr;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** Someone else's server, as a process of its own on loopback. */
public final class PeerProcess implements AutoCloseable {
  private final ProcessBuilder command;
  private final Path log;
  private Process process;

  public PeerProcess(String name, Map<String, String> environment, List<String> arguments)
      throws IOException {
    Path logs = Files.createDirectories(Path.of("target/server-logs"));
    log = Files.createTempFile(logs, name + "-", ".log");
    command =
        new ProcessBuilder(arguments)
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
    command.environment().putAll(environment);
    start();
  }

  /** Starts it, or starts it again after {@link #close}. */
  public void start() throws IOException {
    process = command.start();
  }

  /** Waits until this holds. Whatever it throws meanwhile counts as not yet. */
  public void await(Callable<Boolean> ready) {
    Ehr.patiently()
        .atMost(Duration.ofMinutes(8))
        .pollInterval(Duration.ofSeconds(1))
        .failFast("It exited: see " + log, () -> !process.isAlive())
        .ignoreExceptions()
        .until(ready);
  }

  @Override
  public void close() {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly().onExit().join();
  }
}
