package dev.auscult.audit;

import dev.auscult.store.Jdbc;
import dev.auscult.store.Postgres;
import dev.auscult.store.audio.AudioDamagedException;
import dev.auscult.store.audio.AudioRow;
import dev.auscult.store.audio.Bucket;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import java.util.Optional;

/**
 * Checks audio that is in a bucket. The bucket is not part of the database's snapshot, so an object
 * may be erased while the chain is being verified.
 *
 * @param postgres is asked how things stand now, if an object is missing
 */
public record ObjectCheck(Bucket bucket, Postgres postgres) {
  /** Whether the object is the audio that it should be, or has just been erased. */
  boolean passes(AudioRow audio, Entry holder) throws SQLException {
    try {
      bucket.check(Objects.requireNonNull(audio.objectKey()), audio.sha256(), audio.size());
      return true;
    } catch (AudioDamagedException e) {
      // The next verification demands the record of this erasure.
      try (Connection now = postgres.connect()) {
        return !AudioRow.find(now, audio.sha256()).equals(Optional.of(audio))
            && Jdbc.number(
                    now, "select count(*) from erased_version where digest = ?", holder.digest())
                > 0;
      }
    }
  }
}
