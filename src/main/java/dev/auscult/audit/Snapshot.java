package dev.auscult.audit;

import dev.auscult.store.Jdbc;
import dev.auscult.store.audio.AudioRow;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Optional;

/**
 * One unchanging view of the database, read through cursors. An auditor may have no right to
 * migrate it, so the schema may be one from before erasure and buckets.
 */
final class Snapshot implements AutoCloseable {
  private static final int ROWS_AT_ONCE = 32;

  final Connection connection;
  private final boolean knowsErasure;

  /** Takes a connection that has no transaction open. */
  Snapshot(Connection connection) throws SQLException {
    this.connection = connection;
    connection.setAutoCommit(false);
    connection.setReadOnly(true);
    connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
    Jdbc.update(connection, "set local jit = off");
    knowsErasure = Jdbc.number(connection, "select count(to_regclass('erased_version'))") == 1;
  }

  /** The table {@code erased_version}, or an empty one. */
  String erasedVersions() {
    return knowsErasure
        ? "erased_version"
        : "(select text '' as digest, false as audio_only, text '' as record_id where false)";
  }

  Optional<AudioRow> audio(String sha256) throws SQLException {
    if (knowsErasure) {
      return AudioRow.find(connection, sha256);
    }
    return Jdbc.rows(
            connection,
            row -> new AudioRow(sha256, row.getInt(1), null),
            "select size from audio where sha256 = ?",
            sha256)
        .stream()
        .findFirst();
  }

  PreparedStatement cursor(String sql, Object... arguments) throws SQLException {
    PreparedStatement statement = Jdbc.prepare(connection, sql, arguments);
    statement.setFetchSize(ROWS_AT_ONCE);
    return statement;
  }

  /** The first column of the first row. */
  Optional<String> first(String sql, Object... arguments) throws SQLException {
    try (PreparedStatement query = cursor(sql, arguments);
        ResultSet row = query.executeQuery()) {
      return row.next() ? Optional.of(row.getString(1)) : Optional.empty();
    }
  }

  @Override
  public void close() throws SQLException {
    connection.rollback();
  }
}
