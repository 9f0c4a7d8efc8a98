package dev.auscult.store.audio;

import dev.auscult.store.Environment;
import dev.auscult.store.Jdbc;
import dev.auscult.store.Postgres;
import jakarta.inject.Singleton;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.io.ByteArrayInputStream;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.sql.DataSource;
import org.apache.commons.codec.digest.DigestUtils;
import org.jboss.logging.Logger;

/**
 * Stores and reads audio, wherever the operator keeps it. Methods that take a connection work in
 * its transaction. The others are best called with none open, since a bucket can be slow.
 */
@Singleton
public final class AudioStore {
  private static final Logger LOG = Logger.getLogger(AudioStore.class);

  private final Optional<Bucket> bucket;
  private final Connections connections;

  /** What this thread's request has uploaded ahead of its transaction, by SHA-256. */
  @SuppressWarnings("ThreadLocalUsage") // There is one store.
  private final ThreadLocal<Map<String, String>> uploaded = ThreadLocal.withInitial(HashMap::new);

  AudioStore(
      Environment environment,
      DataSource pool,
      Postgres postgres,
      TransactionSynchronizationRegistry transactions) {
    this.bucket = Bucket.from(environment);
    this.connections =
        new Connections() {
          @Override
          public <T> T with(Work<T> work) throws SQLException {
            // Within a transaction the pool would lend that transaction's own connection.
            try (Connection connection =
                transactions.getTransactionKey() == null
                    ? pool.getConnection()
                    : postgres.connect()) {
              return work.apply(connection);
            }
          }
        };
  }

  /**
   * Uploads audio that this thread is about to {@link #put}, so that its transaction need not wait.
   *
   * @return what to run when the request has ended. It deletes an upload that nothing came to name.
   */
  public Runnable uploadAhead(String sha256, byte[] content) {
    if (bucket.isEmpty()
        || uploaded.get().containsKey(sha256)
        || with(it -> AudioRow.find(it, sha256)).isPresent()) {
      return () -> {};
    }
    String key = upload(sha256, content);
    uploaded.get().put(sha256, key);
    return () -> {
      uploaded.get().remove(sha256);
      try {
        LooseObjects.discard(connections, bucket.get(), key);
      } catch (SQLException | AudioUnavailableException e) {
        LOG.debug("An upload is left to the sweep", e);
      }
    };
  }

  /** Stores the bytes unless they are stored already, and keeps them until the transaction ends. */
  public void put(Connection connection, String sha256, byte[] content) throws SQLException {
    // Nearly all audio is new, so the insert comes first where it costs no upload.
    boolean stored = bucket.isEmpty() && insertContent(connection, sha256, content);
    while (!stored && !AudioRow.pin(connection, sha256)) {
      stored =
          bucket.isEmpty()
              ? insertContent(connection, sha256, content)
              : insertObject(connection, sha256, content);
    }
  }

  /** Keeps audio from being erased until the transaction ends; a 503 if it just has been. */
  public void pin(Connection connection, String sha256) throws SQLException {
    if (!AudioRow.pin(connection, sha256)) {
      throw new AudioUnavailableException("The audio was erased while a write came to refer to it");
    }
  }

  /** A whole recording, checked against its SHA-256. */
  public byte[] read(String sha256) {
    return unchecked(() -> read(connections, sha256));
  }

  /** As {@link #read(String)}, within a transaction. */
  public byte[] read(Connection connection, String sha256) throws SQLException {
    return read(Connections.of(connection), sha256);
  }

  /**
   * Deletes audio that no version needs any longer. Its object goes with the next {@link #sweep}.
   */
  public void eraseUnlessNeeded(Connection connection, String sha256) throws SQLException {
    // Waits for the writes that have pinned it, so that the next statement sees their versions.
    Jdbc.texts(connection, "select sha256 from audio where sha256 = ? for update", sha256);
    List<Optional<String>> erased =
        Jdbc.rows(
            connection,
            row -> Optional.ofNullable(row.getString(1)),
            """
            delete from audio where sha256 = ?
              and not exists (select from version_with_audio where audio_sha256 = ?) returning object_key
            """,
            sha256,
            sha256);
    for (Optional<String> key : erased) {
      LooseObjects.condemnUploadsOf(connection, sha256);
      if (key.isPresent()) {
        LooseObjects.condemn(connection, key.get());
      }
    }
  }

  /** Deletes erased objects and abandoned uploads, or throws if any must wait. */
  public void sweep() {
    if (bucket.isPresent()) {
      with(
          connection -> {
            LooseObjects.condemnAbandoned(connection);
            return true;
          });
    }
    if (with(LooseObjects::condemned) > 0) {
      unchecked(() -> LooseObjects.sweep(connections, bucket()));
    }
  }

  private byte[] read(Connections from, String sha256) throws SQLException {
    if (bucket.isEmpty()) {
      Optional<byte[]> whole = from.with(it -> AudioRow.contentIfSmall(it, sha256));
      if (whole.isPresent()) {
        return whole.get();
      }
    }
    AudioRow row = from.with(it -> AudioRow.of(it, sha256));
    if (row.objectKey() == null) {
      Optional<byte[]> content = from.with(row::content);
      // If it is not there, it has just been moved or erased.
      return content.isPresent()
          ? row.checked(content.get())
          : readObject(from, from.with(it -> AudioRow.of(it, sha256)));
    }
    return readObject(from, row);
  }

  private byte[] readObject(Connections from, AudioRow row) throws SQLException {
    if (row.objectKey() == null) {
      throw AudioDamagedException.altered();
    }
    try {
      return row.checked(bucket().get(row.objectKey(), row.size()));
    } catch (AudioDamagedException e) {
      from.with(it -> AudioRow.of(it, row.sha256())); // It may have been erased meanwhile.
      LOG.errorf("%s%s: %s Run 'auscult audit verify'.", bucket(), row.objectKey(), e.getMessage());
      throw e;
    }
  }

  private static boolean insertContent(Connection connection, String sha256, byte[] content)
      throws SQLException {
    try (PreparedStatement insert =
        Jdbc.prepare(
            connection,
            "insert into audio (sha256, size, content) values (?, ?, ?) on conflict do nothing",
            sha256,
            content.length)) {
      insert.setBinaryStream(3, new ByteArrayInputStream(content), content.length);
      return insert.executeUpdate() == 1;
    }
  }

  private boolean insertObject(Connection connection, String sha256, byte[] content)
      throws SQLException {
    String ahead = uploaded.get().remove(sha256);
    String key = ahead == null ? upload(sha256, content) : ahead;
    boolean stored =
        LooseObjects.claim(connection, key)
            && Jdbc.update(
                    connection,
                    "insert into audio (sha256, size, object_key, sha1) values (?, ?, ?, ?) on conflict do nothing",
                    sha256,
                    content.length,
                    key,
                    DigestUtils.sha1(content))
                == 1;
    if (!stored) {
      // Another request was first, or a sweep was. The bytes may have landed after that sweep.
      LooseObjects.condemn(connection, key);
    }
    return stored;
  }

  /** One that fails may yet land, so it stays on the record until the sweep takes it. */
  private String upload(String sha256, byte[] content) {
    String key = with(connection -> LooseObjects.begin(connection, sha256));
    bucket().put(key, content);
    return key;
  }

  private Bucket bucket() {
    if (bucket.isEmpty()) {
      String detail = "Some audio is in a bucket, and this process has no AUSCULT_AUDIO_STORE";
      LOG.warn(detail);
      throw new AudioUnavailableException(detail);
    }
    return bucket.get();
  }

  private <T> T with(Connections.Work<T> work) {
    return unchecked(() -> connections.with(work));
  }

  private interface Query<T> {
    T run() throws SQLException;
  }

  private static <T> T unchecked(Query<T> query) {
    try {
      return query.run();
    } catch (SQLException e) {
      throw new IllegalStateException("The database failed", e);
    }
  }
}
