package dev.auscult.store.audio;

import java.sql.Connection;
import java.sql.SQLException;

/**
 * Lends connections on which each statement commits, so that none is held while a bucket is slow.
 */
public interface Connections {
  /** Something to do with a connection. */
  interface Work<T> {
    T apply(Connection connection) throws SQLException;
  }

  <T> T with(Work<T> work) throws SQLException;

  /** Lends the same one each time. */
  static Connections of(Connection connection) {
    return new Connections() {
      @Override
      public <T> T with(Work<T> work) throws SQLException {
        return work.apply(connection);
      }
    };
  }
}
