package dev.auscult.store.audio;

import dev.auscult.digest.Sha256;
import dev.auscult.store.Jdbc;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * Moves audio from PostgreSQL into a bucket. Each recording is uploaded, read back and only then
 * taken out of its row, in a transaction of its own. So servers can keep running, and a move that
 * is interrupted has nothing to undo.
 */
public final class AudioMove {
  private final Connection connection;
  private final Bucket bucket;
  private final List<String> damaged = new ArrayList<>();
  private long moved;

  /** Takes a connection that has no transaction open. */
  public AudioMove(Connection connection, Bucket bucket) {
    this.connection = connection;
    this.bucket = bucket;
  }

  /** How many recordings are in PostgreSQL now. */
  public long remaining() throws SQLException {
    return Jdbc.number(connection, "select count(*) from audio where object_key is null");
  }

  /** Moves all that it finds, and tells {@code progress} how many it has moved after each. */
  public void run(LongConsumer progress) throws SQLException {
    for (List<String> page = after(""); !page.isEmpty(); page = after(page.get(page.size() - 1))) {
      for (String sha256 : page) {
        move(sha256);
        progress.accept(moved);
      }
    }
  }

  public long moved() {
    return moved;
  }

  /** The SHA-256 of each recording that no longer matches it, and was left where it is. */
  public List<String> damaged() {
    return List.copyOf(damaged);
  }

  private List<String> after(String sha256) throws SQLException {
    return Jdbc.texts(
        connection,
        "select sha256 from audio where sha256 > ? and object_key is null order by sha256 limit 500",
        sha256);
  }

  private void move(String sha256) throws SQLException {
    Optional<AudioRow> row = AudioRow.find(connection, sha256);
    byte[] content = row.isEmpty() ? null : row.get().content(connection).orElse(null);
    if (content == null) {
      return; // Erased, or moved by another run.
    }
    if (!Sha256.hex(content).equals(sha256)) {
      damaged.add(sha256);
      return;
    }
    String key = LooseObjects.begin(connection, sha256);
    bucket.put(key, content);
    if (isStored(key, sha256, content.length) && commit(key, sha256, DigestUtils.sha1(content))) {
      moved++;
    } else {
      LooseObjects.condemn(connection, key);
      LooseObjects.discard(Connections.of(connection), bucket, key);
    }
  }

  /** An erasure deletes the uploads of what it erases. Any other loss is the store's fault. */
  private boolean isStored(String key, String sha256, int size) throws SQLException {
    try {
      bucket.check(key, sha256, size);
      return true;
    } catch (AudioDamagedException e) {
      if (AudioRow.find(connection, sha256).isPresent()) {
        throw new AudioUnavailableException(
            "The audio store %s does not give back what it is sent".formatted(bucket));
      }
      return false;
    }
  }

  /** Locks the row of audio first, as an erasure does. */
  private boolean commit(String key, String sha256, byte[] sha1) throws SQLException {
    connection.setAutoCommit(false);
    try {
      boolean done =
          Jdbc.update(
                      connection,
                      "update audio set content = null, object_key = ?, sha1 = ? where sha256 = ? and object_key is null",
                      key,
                      sha1,
                      sha256)
                  == 1
              && LooseObjects.claim(connection, key);
      if (done) {
        connection.commit();
      }
      return done;
    } finally {
      connection.rollback();
      connection.setAutoCommit(true);
    }
  }
}
