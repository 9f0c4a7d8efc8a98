package dev.auscult.store;

import java.util.List;
import org.hibernate.StatelessSession;

/**
 * Plain JDBC for what Hibernate does badly or not at all: locks, recursion, and arrays. Hibernate
 * plans a query with a list parameter afresh each time, and files each native query of a scalar
 * type under a new, colliding key in its plan cache, so that such queries get slower until the
 * cache is full.
 */
public final class Sql {
  private Sql() {}

  /** Runs a statement, and returns how many rows it changed. A collection is an array of text. */
  public static int update(StatelessSession session, String sql, Object... arguments) {
    return session.doReturningWork(connection -> Jdbc.update(connection, sql, arguments));
  }

  /** The first column of every row. Arguments take the place of each {@code ?}. */
  public static <T> List<T> column(
      StatelessSession session, Class<T> type, String sql, Object... arguments) {
    return session.doReturningWork(
        connection -> Jdbc.rows(connection, row -> row.getObject(1, type), sql, arguments));
  }
}
