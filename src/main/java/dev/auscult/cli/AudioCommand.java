package dev.auscult.cli;

import dev.auscult.store.Environment;
import dev.auscult.store.Postgres;
import dev.auscult.store.SetupException;
import dev.auscult.store.audio.AudioMove;
import dev.auscult.store.audio.AudioUnavailableException;
import dev.auscult.store.audio.Bucket;
import dev.auscult.store.audio.BucketSettings;
import dev.auscult.store.audio.Connections;
import dev.auscult.store.audio.LooseObjects;
import java.sql.Connection;
import java.sql.SQLException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * The operator's commands for the bucket. They need the database, and work beside running servers.
 */
@Command(name = "audio", description = "Moves audio into the bucket, and looks after the bucket.")
final class AudioCommand {
  private final Environment environment = Environment.ofProcess();

  @Command(
      name = "move",
      description = {
        "Moves the audio that is in PostgreSQL into AUSCULT_AUDIO_STORE.",
        "Give every server that setting first. If it is interrupted, run it again."
      })
  int move() {
    return withBucket(
        (connection, bucket) -> {
          AudioMove move = new AudioMove(connection, bucket);
          long total = move.remaining();
          ProgressLines progress = new ProgressLines("Moved", "recordings");
          move.run(moved -> progress.show(moved, total));
          long left = move.remaining();
          System.out.printf(
              "Moved to %s: %d. Left in PostgreSQL: %d.%n", bucket, move.moved(), left);
          move.damaged()
              .forEach(
                  sha256 ->
                      System.err.printf(
                          "auscult: The audio %s has been altered, and was not moved. Run 'auscult audit verify'.%n",
                          sha256));
          if (left > move.damaged().size()) {
            System.err.println(
                "auscult: A server without AUSCULT_AUDIO_STORE has stored more. Give it the setting, and move again.");
          }
          return left == 0 ? 0 : 1;
        });
  }

  @Command(
      name = "sweep",
      description =
          "Deletes erased objects, and uploads that this database began and never committed. Workers do the same by themselves.")
  int sweep(
      @Option(
              names = "--inherited",
              description =
                  "Also the uploads that were under way at a backup or a failover. Use it only if no other database uses the prefix.")
          boolean inherited) {
    return withBucket(
        (connection, bucket) -> {
          LooseObjects.condemnAbandoned(connection);
          if (inherited) {
            LooseObjects.condemnInherited(connection);
          }
          int deleted = LooseObjects.sweep(Connections.of(connection), bucket);
          System.out.printf(
              "Objects deleted: %d. Inherited uploads left alone: %d.%n",
              deleted, LooseObjects.inherited(connection));
          return 0;
        });
  }

  @Command(
      name = "unknown",
      description =
          "Lists the objects that this database knows nothing of, as after a restore. Deletes none.")
  int unknown() {
    return withBucket(
        (connection, bucket) -> {
          LooseObjects.listUnknown(connection, bucket, key -> System.out.println(bucket + key));
          return 0;
        });
  }

  private int withBucket(Work work) {
    BucketSettings settings =
        BucketSettings.from(environment)
            .orElseThrow(() -> new SetupException("Set AUSCULT_AUDIO_STORE to s3://BUCKET/PREFIX"));
    try (Bucket bucket = new Bucket(settings);
        Postgres postgres = Postgres.openExisting(environment)) {
      postgres.migrate();
      try (Connection connection = postgres.connect()) {
        return work.run(connection, bucket);
      }
    } catch (SQLException e) {
      throw new SetupException("The database failed. " + e.getMessage(), e);
    } catch (AudioUnavailableException e) {
      throw new SetupException(e.detail(), e);
    }
  }

  private interface Work {
    int run(Connection connection, Bucket bucket) throws SQLException;
  }
}
