package dev.auscult.store;

import com.google.common.base.Throwables;
import dev.auscult.store.audio.AudioUnavailableException;
import java.sql.SQLException;

/**
 * Tells trouble with the database or the audio store, which passes, from a fault in what was asked
 * of it.
 */
public final class Outages {
  private Outages() {}

  /**
   * Whether the same work may well succeed later.
   *
   * @see <a href="https://www.postgresql.org/docs/current/errcodes-appendix.html">Error codes</a>
   */
  public static boolean isOutage(Throwable failure) {
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      if (cause instanceof AudioUnavailableException
          || cause instanceof jakarta.transaction.RollbackException
          || cause instanceof jakarta.transaction.HeuristicMixedException
          || cause instanceof javax.transaction.xa.XAException) {
        return true;
      }
      // The pool's own failures have no state. The classes are: connection, transaction state,
      // rollback, resources, operator's intervention and system error.
      if (cause instanceof SQLException sql
          && (sql.getSQLState() == null || sql.getSQLState().matches("(08|25|40|53|57|58)..."))) {
        return true;
      }
    }
    return false;
  }
}
