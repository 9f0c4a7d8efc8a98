package dev.auscult.audit;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.auscult.digest.Sha256;
import dev.auscult.store.Jdbc;
import dev.auscult.store.SetupException;
import dev.auscult.store.StoredResource;
import dev.auscult.store.audio.AudioRow;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;

/**
 * Checks that a version is what its link says, audio included, or that a sealed record accounts for
 * its absence.
 */
final class VersionCheck {
  private static final String RECORD =
      """
      select l.type, l.id, l.version, l.digest, v.last_updated, v.deleted, v.patient, v.body, v.sha256, v.audio_sha256
      from audit_link l join resource_version v using (type, id, version)
      where l.type = 'AuditEvent' and l.id like 'erasure-%' and l.id = ? and l.seq > ?
      """;

  private final Snapshot snapshot;
  private final long startSeq;
  private final Optional<ObjectCheck> objects;
  private final SlowChecks slow;

  /** A Media and its Binary stand for the same audio, and follow each other closely. */
  private final Set<String> audioJustChecked =
      Collections.newSetFromMap(
          CacheBuilder.newBuilder().maximumSize(1024).<String, Boolean>build().asMap());

  private final Cache<String, ErasureRecord> records =
      CacheBuilder.newBuilder().maximumSize(64).build();
  long recordings;
  long erased;
  long erasedAudio;

  /** Takes the last link that is not going to be checked, and so can vouch for no erasure. */
  VersionCheck(Snapshot snapshot, long startSeq, Optional<ObjectCheck> objects, SlowChecks slow) {
    this.snapshot = snapshot;
    this.startSeq = startSeq;
    this.objects = objects;
    this.slow = slow;
  }

  /**
   * A query of a table {@code e} of entries. Columns 1 to 4 are an {@link Entry}; 5 to 10 the
   * version that it names; 11 and 12 the records that are said to have erased it and its audio; and
   * the caller's own follow.
   */
  String select(String table, String columns) {
    return """
        select e.type, e.id, e.version, e.digest, v.last_updated, v.deleted, v.patient, v.body, v.sha256, v.audio_sha256,
               (select record_id from %1$s x where x.digest = e.digest and not audio_only),
               (select record_id from %1$s x where x.digest = e.digest and audio_only), %2$s
        from %3$s e left join resource_version v using (type, id, version)
        """
        .formatted(snapshot.erasedVersions(), columns, table);
  }

  /** Checks a row of {@link #select}. */
  void check(ResultSet row, String name) throws SQLException, VerificationException {
    Entry entry = Entry.of(row);
    String erasedBy = row.getString(11);
    if (erasedBy != null) {
      // A version that is there all the same is a later one with the same name, and needs a link of
      // its own.
      if (entry.type().equals("AuditEvent") || !record(erasedBy).versions().contains(entry)) {
        throw new VerificationException(name + " has been deleted" + forged(erasedBy));
      }
      erased++;
      return;
    }
    if (row.getString(8) == null) {
      throw new VerificationException(
          name + " has been deleted, and there is no record of its erasure");
    }
    StoredResource stored =
        intact(row).orElseThrow(() -> new VerificationException(name + " has been altered"));
    if (ErasureRecord.isOne(stored.type(), stored.id())
        && !ErasureRecord.parse(stored.json()).isIndexed(snapshot.connection)) {
      throw new VerificationException("The erasure in " + name + " has been undone");
    }
    String audio = stored.audioSha256();
    if (audio == null) {
      return;
    }
    int counts = stored.type().equals("Media") && stored.version() == 1 ? 1 : 0;
    String audioErasedBy = row.getString(12);
    if (audioErasedBy == null) {
      checkAudio(audio, entry, name);
      recordings += counts;
    } else if (record(audioErasedBy).audio().contains(entry)) {
      erasedAudio += counts;
    } else {
      throw new VerificationException(
          "The audio of " + name + " has been deleted" + forged(audioErasedBy));
    }
  }

  private void checkAudio(String sha256, Entry holder, String name)
      throws SQLException, VerificationException {
    if (!audioJustChecked.add(sha256)) {
      return;
    }
    String fault = "The audio of " + name + " has been altered or deleted";
    AudioRow audio = snapshot.audio(sha256).orElseThrow(() -> new VerificationException(fault));
    if (audio.objectKey() == null) {
      if (!audio.holdsItsAudio(snapshot.connection)) {
        throw new VerificationException(fault);
      }
      return;
    }
    ObjectCheck check =
        objects.orElseThrow(
            () ->
                new SetupException(
                    "Some audio is in a bucket. Set AUSCULT_AUDIO_STORE, as for the server."));
    slow.start(
        () -> {
          if (!check.passes(audio, holder)) {
            throw new VerificationException(fault + ": see " + check.bucket() + audio.objectKey());
          }
        });
  }

  /** What a sealed record lists. Its own link is checked in its turn, like any other. */
  private ErasureRecord record(String id) throws SQLException {
    ErasureRecord record = records.getIfPresent(id);
    if (record == null) {
      String body =
          Jdbc.rows(snapshot.connection, VersionCheck::intact, RECORD, id, startSeq).stream()
              .flatMap(Optional::stream)
              .map(StoredResource::json)
              .findFirst()
              .orElse("{}");
      record = ErasureRecord.parse(body);
      records.put(id, record);
    }
    return record;
  }

  /** The version in a row, if it has the digest that the row's entry gives. */
  private static Optional<StoredResource> intact(ResultSet row) throws SQLException {
    Entry entry = Entry.of(row);
    String body = row.getString(8);
    StoredResource stored =
        new StoredResource(
            entry.type(),
            entry.id(),
            entry.version(),
            row.getTimestamp(5).toInstant(),
            row.getBoolean(6),
            row.getString(7),
            body,
            Sha256.hex(body),
            row.getString(10));
    return Entry.of(stored).equals(entry) && stored.sha256().equals(row.getString(9))
        ? Optional.of(stored)
        : Optional.empty();
  }

  private static String forged(String recordId) {
    return ", and its erasure record is forged: AuditEvent/"
        + recordId
        + " is not a sealed record that names it";
  }
}
