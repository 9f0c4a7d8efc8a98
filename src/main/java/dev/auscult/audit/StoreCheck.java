package dev.auscult.audit;

import dev.auscult.store.Jdbc;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Optional;

/**
 * Checks what a walk along the chain cannot show: that nothing else is stored, and that the newest
 * versions are served.
 */
final class StoreCheck {
  /** Versions that have no entry of their own. An erased version's link vouches for nothing. */
  private static final String OUTSIDE_THE_CHAIN =
      """
      select type || '/' || id || '/_history/' || version from resource_version v
      where %1$s and not exists (
        select from (select type, id, version, digest from audit_link where seq > ?
                     union all select type, id, version, digest from audit_unsealed) e
        where (e.type, e.id, e.version) = (v.type, v.id, v.version)
          and not exists (select from %2$s x where x.digest = e.digest and not audio_only))
      order by last_updated
      """;

  private static final String SERVED_OTHERWISE =
      """
      select type || '/' || id from resource r full join (
        select distinct on (type, id) type, id, version, deleted, patient
        from resource_version order by type, id, version desc) v using (type, id)
      where (r.version, r.deleted, r.patient) is distinct from (v.version, v.deleted, v.patient)
      """;

  private static final String SERVED_OTHERWISE_SINCE =
      """
      select type || '/' || id from (
        select type, id from audit_link where seq > ? union select type, id from audit_unsealed) e
      where (select cast(row(version, deleted, patient) as text) from resource r where (r.type, r.id) = (e.type, e.id))
        is distinct from
        (select cast(row(version, deleted, patient) as text) from resource_version v
         where (v.type, v.id) = (e.type, e.id) order by version desc limit 1)
      """;

  private StoreCheck() {}

  /** Covers what was stored after a checkpoint, or with {@link Checkpoint#ORIGIN} everything. */
  static void run(Snapshot snapshot, Checkpoint start) throws SQLException, VerificationException {
    // A database that was just restored has no statistics, and might compare every pair of rows.
    Jdbc.update(snapshot.connection, "set local enable_nestloop = off");
    boolean whole = start.equals(Checkpoint.ORIGIN);
    refuse(
        whole
            ? snapshot.first(OUTSIDE_THE_CHAIN.formatted("true", snapshot.erasedVersions()), 0L)
            : insertedSince(snapshot, start),
        " has been inserted: it is not in the chain");
    // A record can be hidden, or an old version passed off as current, without touching either.
    refuse(
        whole
            ? snapshot.first(SERVED_OTHERWISE)
            : snapshot.first(SERVED_OTHERWISE_SINCE, start.seq()),
        " has been hidden or swapped: what is served is not its newest version");
  }

  private static Optional<String> insertedSince(Snapshot snapshot, Checkpoint start)
      throws SQLException {
    String sql = OUTSIDE_THE_CHAIN.formatted("last_updated > ?", snapshot.erasedVersions());
    OffsetDateTime signed = Instant.parse(start.signedAt()).atOffset(ZoneOffset.UTC);
    // A replica whose clock is ahead dates versions after the checkpoint that covers them. Only
    // then are the earlier links read.
    return snapshot.first(sql, signed, start.seq()).isEmpty()
        ? Optional.empty()
        : snapshot.first(sql, signed, 0L);
  }

  private static void refuse(Optional<String> found, String fault) throws VerificationException {
    if (found.isPresent()) {
      throw new VerificationException(found.get() + fault);
    }
  }
}
