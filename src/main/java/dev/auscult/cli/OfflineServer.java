package dev.auscult.cli;

import com.google.common.base.Throwables;
import dev.auscult.audit.AuditDirectory;
import dev.auscult.audit.Checkpoint;
import dev.auscult.audit.Sealer;
import dev.auscult.store.Environment;
import dev.auscult.store.Postgres;
import dev.auscult.store.SetupException;
import io.quarkus.arc.Arc;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.QuarkusApplication;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/**
 * Runs a command on the server's own beans, so that it reads, audits and seals as a server does. It
 * listens on no port and loads no model.
 */
public final class OfflineServer implements QuarkusApplication {
  // Quarkus makes the instance itself, and can be handed only strings.
  private static Runnable work = () -> {};

  /** What a command does with a bean. */
  interface Work<B, T> {
    T apply(B bean) throws IOException;
  }

  static <B, T> T call(
      Environment environment, Postgres postgres, Class<B> type, Work<B, T> command) {
    postgres.migrate();
    FrameworkSettings.apply(FrameworkSettings.of(environment));
    FrameworkSettings.apply(FrameworkSettings.of(postgres));
    FrameworkSettings.apply(
        Map.of(
            "quarkus.http.host-enabled", "false",
            "quarkus.oidc.tenant-enabled", "false",
            "quarkus.oidc.console.tenant-enabled", "false",
            "quarkus.log.category.\"dev.auscult\".level", "ERROR"));
    ServerBeans.use(postgres);
    CompletableFuture<T> result = new CompletableFuture<>();
    work =
        () -> {
          try {
            requireTheAuditKey(environment);
            result.complete(command.apply(Arc.container().select(type).get()));
          } catch (IOException e) {
            result.completeExceptionally(new UncheckedIOException(e.getMessage(), e));
          } catch (RuntimeException e) {
            result.completeExceptionally(e);
          }
        };
    Quarkus.run(
        OfflineServer.class,
        (status, failure) ->
            result.completeExceptionally(
                failure == null ? new SetupException("The command was interrupted.") : failure));
    try {
      return result.join();
    } catch (CompletionException e) {
      throw Throwables.getCausalChain(e).stream()
          .filter(cause -> cause instanceof SetupException || cause instanceof UncheckedIOException)
          .map(RuntimeException.class::cast)
          .findFirst()
          .orElse(e);
    }
  }

  @Override
  public int run(String... arguments) {
    work.run();
    return 0;
  }

  /** With a key of its own, the command would sign the chain with one that no auditor trusts. */
  private static void requireTheAuditKey(Environment environment) {
    Checkpoint newest = Arc.container().select(Sealer.class).get().state().newest();
    if (newest != null
        && new AuditDirectory(environment)
            .verifyingKeys().stream().noneMatch(key -> key.id().equals(newest.keyId()))) {
      throw new SetupException(
          "This command writes to the audit trail, so it needs the servers' key. Give it their AUSCULT_AUDIT_KEY or AUSCULT_DATA_DIR.");
    }
  }
}
