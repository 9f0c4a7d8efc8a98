package dev.auscult.audit;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.auscult.Ehr;
import dev.auscult.RunningServer;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import dev.auscult.digest.Sha256;
import dev.auscult.peers.SeaweedFs;
import dev.auscult.store.Environment;
import dev.auscult.store.Jdbc;
import dev.auscult.store.Postgres;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Times {@code audit verify} on a long trail, whole and from the checkpoint before its last 1 %.
 * The rows of one real recording are copied in bulk, and each copy gets an object of its own and a
 * true link in the chain. docs/performance.md gives the command.
 */
class LongTrailMeasurement {
  private static final int RECORDINGS = Integer.getInteger("trail.recordings", 100_000);
  private static final int OBJECT_BYTES = Integer.getInteger("trail.bytes", 4096);

  /** A server that takes 20 recordings a second signs this many at once. */
  private static final int PER_CHECKPOINT = 10;

  private static final String COPY =
      """
      with made as (
        insert into resource_version
        select type, 'c' || n || '-' || left(id, 40), version, date_trunc('milliseconds', clock_timestamp()), deleted, patient || '-' || n, body, sha256,
               case when audio_sha256 is not null then (?)[n - ? + 1] end
        from generate_series(?, ?) n, seed order by n, last_updated returning *),
      served as (
        insert into resource (type, id, version, deleted, patient, updated, terms, index_version)
        select distinct on (type, id) type, id, version, deleted, patient, 0, '{}', 1 from made order by type, id, version desc)
      select type, id, version, version_digest(cast(row(made.*) as resource_version)) from made
      """;

  @Test
  void theLastHundredthTakesUnderATwentiethOfTheTime(@TempDir Path data) throws Exception {
    try (SeaweedFs s3 = new SeaweedFs(data)) {
      Map<String, String> settings = s3.settings("trail");
      settings.put("AUSCULT_DATA_DIR", data.toString());
      try (Postgres postgres = Postgres.open(new Environment(settings));
          Connection connection = postgres.connect()) {
        try (RunningServer server = RunningServer.start(settings)) {
          Ehr.of(server)
              .submit(
                  Ehr.media(
                      "Patient/p",
                      Wav.encode(
                          SyntheticBreathing.wheezing(1, 15).samples(), Recording.SAMPLE_RATE)));
          server.awaitIdle();
        }
        Jdbc.update(
            connection,
            "set synchronous_commit = off; create temporary table seed as select * from resource_version where patient is not null");
        SigningKey key = new AuditDirectory(new Environment(settings)).signingKey();
        int most = RECORDINGS - RECORDINGS / 100;
        Path trusted =
            Files.writeString(
                data.resolve("trusted.json"), fill(connection, s3, key, 0, most).json());
        fill(connection, s3, key, most, RECORDINGS);
        Jdbc.update(connection, "analyze");

        double tail = seconds(settings, data, "--since", trusted.toString());
        double whole = seconds(settings, data);

        System.out.printf(
            "%d recordings in %s: the whole in %.1f s, the last 1 %% in %.1f s.%n",
            RECORDINGS,
            Jdbc.texts(connection, "select pg_size_pretty(pg_database_size(current_database()))")
                .get(0),
            whole,
            tail);
        assertThat(tail).isLessThan(whole / 20);
      }
    }
  }

  private static Checkpoint fill(
      Connection connection, SeaweedFs s3, SigningKey key, int from, int until)
      throws SQLException {
    Checkpoint last = Checkpoint.newest(connection).orElseThrow();
    for (int first = from; first < until; first += 100) {
      List<String> audio =
          IntStream.range(first, Math.min(first + 100, until))
              .parallel()
              .mapToObj(n -> upload(s3, n))
              .toList();
      connection.setAutoCommit(false);
      Jdbc.update(
          connection,
          "insert into audio (sha256, size, object_key) select sha256, ?, left(sha256, 2) || '/' || sha256 from unnest(?) sha256",
          OBJECT_BYTES,
          audio);
      List<Entry> entries =
          Jdbc.rows(connection, Entry::of, COPY, audio, first, first, first + audio.size() - 1);
      for (List<Entry> some :
          Lists.partition(entries, entries.size() / audio.size() * PER_CHECKPOINT)) {
        last = link(connection, some, last, key);
      }
      connection.setAutoCommit(true);
    }
    return last;
  }

  private static Checkpoint link(
      Connection connection, List<Entry> entries, Checkpoint last, SigningKey key)
      throws SQLException {
    String hash = Chain.insertLinks(connection, entries, last.seq(), last.hash());
    Checkpoint next = last.next(last.seq() + entries.size(), hash, Instant.now(), key);
    next.insert(connection);
    return next;
  }

  private static String upload(SeaweedFs s3, int seed) {
    byte[] content = new byte[OBJECT_BYTES];
    new Random(seed).nextBytes(content);
    String sha256 = Sha256.hex(content);
    s3.put("trail/" + sha256.substring(0, 2) + "/" + sha256, content);
    return sha256;
  }

  /** The whole command, start-up included, in a small heap. */
  private static double seconds(Map<String, String> settings, Path data, String... options)
      throws Exception {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-Xmx64m",
                "-jar",
                "target/quarkus-app/quarkus-run.jar",
                "audit",
                "verify"));
    command.addAll(List.of(options));
    Path output = data.resolve("verify.txt");
    ProcessBuilder verify =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(output.toFile());
    verify.environment().putAll(settings);
    long start = System.nanoTime();
    int status = verify.start().waitFor();
    double seconds = (System.nanoTime() - start) / 1e9;
    System.out.print(Files.readString(output));
    assertThat(status).isZero();
    return seconds;
  }
}
