package dev.auscult.audit;

import dev.auscult.store.Jdbc;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Checks the database against the chain. It reads one snapshot through cursors, so it can run
 * beside a busy server and its memory does not grow with the data. Every hash is computed here, as
 * the database's own functions are not to be trusted.
 */
public final class Verifier {
  /** The first column after those of {@link VersionCheck#select}. */
  private static final int OWN_COLUMN = 13;

  private final Map<String, VerifyingKey> keys = new HashMap<>();
  private final Map<String, Checkpoint> kept;
  private Checkpoint start = Checkpoint.ORIGIN;
  private Optional<ObjectCheck> objects = Optional.empty();
  private Progress progress = (done, total) -> {};

  /** Is told how many links have been checked, after each. */
  public interface Progress {
    void reached(long done, long total);
  }

  /**
   * A verifier of the whole chain.
   *
   * @param kept checkpoints from outside the database, by where they were kept. They must have been
   *     read before it runs, or a running server may have written a newer one than it sees.
   */
  public Verifier(List<VerifyingKey> trusted, Map<String, Checkpoint> kept) {
    trusted.forEach(key -> keys.put(key.id(), key));
    this.kept = new LinkedHashMap<>(kept);
  }

  /** Verifies the whole of a database that holds its own audio. */
  public static Verification verify(
      Connection connection, List<VerifyingKey> trusted, Map<String, Checkpoint> kept)
      throws SQLException {
    return new Verifier(trusted, kept).run(connection);
  }

  /** Takes all up to a checkpoint on trust. {@code source} says where it was kept. */
  public Verifier since(String source, Checkpoint trusted) {
    kept.put(source, trusted);
    start = trusted;
    return this;
  }

  /** Lets it check audio that is in a bucket. */
  public Verifier withObjects(ObjectCheck check) {
    objects = Optional.of(check);
    return this;
  }

  public Verifier reporting(Progress listener) {
    progress = listener;
    return this;
  }

  /**
   * Verifies a database, and stops at the first thing that is wrong.
   *
   * @param connection one that has no transaction open
   */
  public Verification run(Connection connection) throws SQLException {
    try (Snapshot snapshot = new Snapshot(connection);
        SlowChecks slow = new SlowChecks()) {
      return new Walk(snapshot, slow).run();
    }
  }

  /** One pass along the chain. */
  private final class Walk {
    private final Snapshot snapshot;
    private final SlowChecks slow;
    private final VersionCheck versions;
    private final long lastSeq;
    private Checkpoint newest = start;
    private long seq = start.seq();
    private long unsealed;

    Walk(Snapshot snapshot, SlowChecks slow) throws SQLException {
      this.snapshot = snapshot;
      this.slow = slow;
      this.versions = new VersionCheck(snapshot, start.seq(), objects, slow);
      this.lastSeq =
          Jdbc.number(snapshot.connection, "select coalesce(max(seq), 0) from audit_link");
    }

    Verification run() throws SQLException {
      String broken = null;
      try {
        try {
          checkStart();
          checkLinks();
          checkKept();
          checkUnsealed();
        } catch (VerificationException e) {
          slow.finish(); // An earlier fault comes first.
          throw e;
        }
        slow.finish();
        StoreCheck.run(snapshot, start);
      } catch (VerificationException e) {
        broken = e.getMessage();
      }
      return new Verification(
          broken,
          seq - start.seq() - versions.erased,
          versions.recordings,
          unsealed,
          newest,
          versions.erased,
          versions.erasedAudio);
    }

    private void checkStart() throws SQLException, VerificationException {
      if (!start.equals(Checkpoint.ORIGIN)) {
        checkKept();
        checkSignature(start);
      }
    }

    private void checkLinks() throws SQLException, VerificationException {
      // From the origin, a row with a number below 1 must be seen too.
      boolean whole = start.equals(Checkpoint.ORIGIN);
      try (PreparedStatement linkQuery =
              snapshot.cursor(
                  versions.select("audit_link", "seq, hash") + "where seq > ? order by seq",
                  whole ? Long.MIN_VALUE : start.seq());
          PreparedStatement checkpointQuery =
              snapshot.cursor(
                  Checkpoint.SELECT + "where number > ? order by number",
                  whole ? Long.MIN_VALUE : start.number());
          ResultSet links = linkQuery.executeQuery();
          ResultSet checkpoints = checkpointQuery.executeQuery()) {
        while (checkpoints.next()) {
          checkUpTo(Checkpoint.of(checkpoints), links);
        }
        if (links.next()) {
          throw new VerificationException(link(links) + " is not covered by any signed checkpoint");
        }
      }
    }

    private void checkUpTo(Checkpoint checkpoint, ResultSet links)
        throws SQLException, VerificationException {
      checkSignature(checkpoint);
      if (!checkpoint.previousSignature().equals(newest.signature())) {
        throw new VerificationException(
            "Checkpoint " + (newest.number() + 1) + " has been removed or replaced");
      }
      String hash = newest.hash();
      while (seq < checkpoint.seq()) {
        if (!links.next() || links.getLong(OWN_COLUMN) > seq + 1) {
          throw new VerificationException("Link " + (seq + 1) + " has been removed from the chain");
        }
        hash = Entry.of(links).hash(hash, seq + 1);
        if (links.getLong(OWN_COLUMN) != seq + 1 || !hash.equals(links.getString(OWN_COLUMN + 1))) {
          throw new VerificationException(link(links) + " does not follow from the link before it");
        }
        versions.check(links, link(links));
        progress.reached(++seq - start.seq(), lastSeq - start.seq());
      }
      if (!hash.equals(checkpoint.hash())) {
        throw new VerificationException(
            "Links %d to %d have been rewritten: they are not what checkpoint %d signed"
                .formatted(newest.seq() + 1, seq, checkpoint.number()));
      }
      newest = checkpoint;
    }

    private void checkSignature(Checkpoint checkpoint) throws SQLException, VerificationException {
      String name = "Checkpoint " + checkpoint.number();
      VerifyingKey key = keys.get(checkpoint.keyId());
      if (key == null) {
        throw new VerificationException(name + " is signed by " + unknown(checkpoint.keyId()));
      }
      slow.start(
          () -> {
            if (!checkpoint.isSignedBy(key)) {
              throw new VerificationException(
                  name + " has been forged or altered: its signature is false");
            }
          });
    }

    private void checkKept() throws SQLException, VerificationException {
      for (Map.Entry<String, Checkpoint> outside : kept.entrySet()) {
        Checkpoint checkpoint = outside.getValue();
        if (!checkpoint.isIn(snapshot.connection)) {
          throw new VerificationException(
              ("The chain has been cut off or replaced: checkpoint %d, of link %d, signed %s and kept"
                      + " in %s, is not in the database, whose chain ends at link %d")
                  .formatted(
                      checkpoint.number(),
                      checkpoint.seq(),
                      checkpoint.signedAt(),
                      outside.getKey(),
                      lastSeq));
        }
      }
    }

    private void checkUnsealed() throws SQLException, VerificationException {
      try (PreparedStatement query =
              snapshot.cursor(versions.select("audit_unsealed", "key_id") + "order by arrival");
          ResultSet row = query.executeQuery()) {
        while (row.next()) {
          String name = Entry.of(row).reference();
          if (!keys.containsKey(row.getString(OWN_COLUMN))) {
            throw new VerificationException(
                name + " was written with " + unknown(row.getString(OWN_COLUMN)));
          }
          versions.check(row, name);
          unsealed++;
        }
      }
    }
  }

  private static String link(ResultSet row) throws SQLException {
    return Entry.of(row).reference() + " (link " + row.getLong(OWN_COLUMN) + ")";
  }

  private static String unknown(String keyId) {
    return "key " + keyId + ", which is not among the trusted keys";
  }
}
