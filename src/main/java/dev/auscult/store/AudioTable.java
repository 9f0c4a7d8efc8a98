package dev.auscult.store;

import dev.auscult.store.audio.AudioRow;
import dev.auscult.store.audio.AudioStore;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.hibernate.StatelessSession;

/**
 * Recordings as they were received, stored once each under their SHA-256, in PostgreSQL or in a
 * bucket. Reading one that is not there throws an {@link AudioErasedException}. To read without
 * holding a transaction open, use {@link AudioStore#read(String)}.
 */
public final class AudioTable {
  private final StatelessSession session;
  private final AudioStore store;
  private final Set<String> pinned = new HashSet<>();

  /** An object can only be checked whole, so the one that is being read in slices is kept. */
  private Map<String, byte[]> lastObject = Map.of();

  AudioTable(StatelessSession session, AudioStore store) {
    this.session = session;
    this.store = store;
  }

  /** Stores the bytes unless they are here already. {@code sha256} is their {@link Sha256#hex}. */
  public void put(String sha256, byte[] content) {
    session.doWork(connection -> store.put(connection, sha256, content));
    pinned.add(sha256);
  }

  public int size(String sha256) {
    return row(sha256).size();
  }

  /** What FHIR gives as an attachment's hash. */
  public byte[] sha1(String sha256) {
    return session.doReturningWork(row(sha256)::sha1);
  }

  public AudioRow row(String sha256) {
    return session.doReturningWork(connection -> AudioRow.of(connection, sha256));
  }

  /** A whole recording, checked against its SHA-256. */
  public byte[] read(String sha256) {
    return session.doReturningWork(connection -> store.read(connection, sha256));
  }

  /** Up to {@code length} bytes from {@code offset}, which counts from 0. */
  public byte[] read(String sha256, int offset, int length) {
    AudioRow row = row(sha256);
    return session
        .doReturningWork(connection -> row.slice(connection, offset, length))
        .orElseGet(
            () -> {
              byte[] whole =
                  Objects.requireNonNullElseGet(lastObject.get(sha256), () -> read(sha256));
              lastObject = Map.of(sha256, whole);
              int from = Math.min(offset, whole.length);
              return Arrays.copyOfRange(whole, from, from + Math.min(length, whole.length - from));
            });
  }

  /**
   * Whether a version's audio is still to be had. The same bytes may outlive it, as another
   * recording's.
   */
  public boolean isKeptFor(StoredResource version) {
    return !Sql.column(
            session,
            Integer.class,
            "select 1 from version_with_audio where type = ? and id = ? and version = ?",
            version.type(),
            version.id(),
            version.version())
        .isEmpty();
  }

  /** Deletes a recording's bytes, unless a version whose audio has not been erased names them. */
  public void eraseUnlessNeeded(String sha256) {
    session.doWork(connection -> store.eraseUnlessNeeded(connection, sha256));
  }

  /** No version may come to name audio that is being erased for want of one. */
  void pin(String sha256) {
    if (pinned.add(sha256)) {
      session.doWork(connection -> store.pin(connection, sha256));
    }
  }
}
