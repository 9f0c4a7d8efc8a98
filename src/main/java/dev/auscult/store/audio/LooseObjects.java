package dev.auscult.store.audio;

import dev.auscult.store.Jdbc;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;

/**
 * The record of objects that no row of {@code audio} names. An upload is written here before it
 * begins, and is taken off by the transaction that comes to name it. What is condemned can no
 * longer be taken off, and only that is deleted, so a commit and a sweep never both succeed.
 */
public final class LooseObjects {
  /** An upload that takes longer to commit is swept, and its transaction sends the bytes again. */
  private static final String GRACE = "15 minutes";

  private static final String CONDEMN =
      "update loose_object set condemned = true, sha256 = null where ";
  private static final String OURS = " and recorder = (select database_identity())";

  private LooseObjects() {}

  /** Condemns this database's uploads that were never committed. */
  public static void condemnAbandoned(Connection connection) throws SQLException {
    Jdbc.update(
        connection,
        CONDEMN + "not condemned and recorded < now() - interval '" + GRACE + "'" + OURS);
  }

  /** Condemns the uploads that a backup or a former primary recorded as begun. */
  public static void condemnInherited(Connection connection) throws SQLException {
    Jdbc.update(connection, CONDEMN + "not condemned and recorder <> (select database_identity())");
  }

  /** How many objects wait to be deleted. */
  public static long condemned(Connection connection) throws SQLException {
    return Jdbc.number(connection, "select count(*) from loose_object where condemned");
  }

  /** How many uploads a backup or a former primary recorded as begun. */
  public static long inherited(Connection connection) throws SQLException {
    return Jdbc.number(
        connection,
        "select count(*) from loose_object where not condemned and recorder <> (select database_identity())");
  }

  /** Deletes all that is condemned, and returns how many objects that was. */
  public static int sweep(Connections connections, Bucket bucket) throws SQLException {
    int deleted = 0;
    while (true) {
      List<String> keys =
          connections.with(
              it ->
                  Jdbc.texts(it, "select object_key from loose_object where condemned limit 100"));
      if (keys.isEmpty()) {
        return deleted;
      }
      for (String key : keys) {
        delete(connections, bucket, key);
        deleted++;
      }
    }
  }

  /** Names each object below the prefix that this database knows nothing of. Deletes none. */
  public static void listUnknown(Connection connection, Bucket bucket, Consumer<String> found)
      throws SQLException {
    for (List<String> keys = bucket.keysAfter("");
        !keys.isEmpty();
        keys = bucket.keysAfter(keys.get(keys.size() - 1))) {
      Jdbc.texts(
              connection,
              """
              select key from unnest(?) key
              where not exists (select from audio where object_key = key)
                and not exists (select from loose_object where object_key = key)
              """,
              keys)
          .forEach(found);
    }
  }

  /** Records an upload, and returns its key. That says nothing of the audio, or of its time. */
  static String begin(Connection connection, String sha256) throws SQLException {
    String random = UUID.randomUUID().toString().replace("-", "");
    String key = random.substring(0, 2) + "/" + random.substring(2);
    Jdbc.update(
        connection,
        "insert into loose_object values (?, ?, false, now(), database_identity())",
        key,
        sha256);
    return key;
  }

  /** Takes an upload off the record, in the transaction that names it. False if it is too late. */
  static boolean claim(Connection connection, String key) throws SQLException {
    return Jdbc.update(
            connection, "delete from loose_object where object_key = ? and not condemned", key)
        == 1;
  }

  /** Condemns an object that no row names, whether or not it is on the record. */
  static void condemn(Connection connection, String key) throws SQLException {
    Jdbc.update(
        connection,
        """
        insert into loose_object values (?, null, true, now(), database_identity())
        on conflict (object_key) do update set condemned = true, sha256 = null
        """,
        key);
  }

  /** Condemns the other copies of audio that is being erased. */
  static void condemnUploadsOf(Connection connection, String sha256) throws SQLException {
    Jdbc.update(connection, CONDEMN + "sha256 = ?" + OURS, sha256);
  }

  /** Deletes an upload, unless a transaction has claimed it or is about to. */
  static void discard(Connections connections, Bucket bucket, String key) throws SQLException {
    String unclaimed =
        "object_key = (select object_key from loose_object where object_key = ? for update skip locked)";
    if (connections.with(it -> Jdbc.update(it, CONDEMN + unclaimed, key)) == 1) {
      delete(connections, bucket, key);
    }
  }

  private static void delete(Connections connections, Bucket bucket, String key)
      throws SQLException {
    bucket.delete(key);
    connections.with(
        it -> Jdbc.update(it, "delete from loose_object where object_key = ? and condemned", key));
  }
}
