package dev.auscult.store;

import dev.auscult.store.audio.AudioStore;
import io.quarkus.narayana.jta.QuarkusTransaction;
import jakarta.enterprise.event.Event;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.hibernate.SessionFactory;
import org.hibernate.StatelessSession;

/** Runs work in transactions. */
@Singleton
public final class Database {
  private static final ThreadLocal<Transaction> CURRENT = new ThreadLocal<>();

  private final SessionFactory sessions;
  private final Event<Committing> committing;
  private final Event<Stamping> stamping;
  private final AudioStore audio;
  private final Clock clock;

  Database(
      SessionFactory sessions,
      Event<Committing> committing,
      Event<Stamping> stamping,
      AudioStore audio,
      Clock clock) {
    this.stamping = stamping;
    this.audio = audio;
    this.sessions = sessions;
    this.committing = committing;
    this.clock = clock;
  }

  /**
   * Joins this thread's transaction, or else opens one that is durable by the time this returns. An
   * exception undoes all of it. Keep slow work outside: the database ends a transaction that lasts
   * a minute, so that a frozen process cannot hold its locks for good.
   */
  public <T> T call(Function<Transaction, T> work) {
    Transaction current = CURRENT.get();
    if (current != null) {
      return work.apply(current);
    }
    Outcome<T> outcome = QuarkusTransaction.requiringNew().call(() -> inNewSession(work));
    outcome.transaction().committed();
    return outcome.value();
  }

  /** As {@link #call}, for work without a result. */
  public void run(Consumer<Transaction> work) {
    call(
        transaction -> {
          work.accept(transaction);
          return true;
        });
  }

  private <T> Outcome<T> inNewSession(Function<Transaction, T> work) {
    try (StatelessSession session = sessions.openStatelessSession()) {
      Transaction transaction = new Transaction(session, new AudioTable(session, audio), clock);
      CURRENT.set(transaction);
      T value = work.apply(transaction);
      List<StoredResource> versions = transaction.finishWriting();
      if (!versions.isEmpty()) {
        if (transaction.givesNotice()) {
          committing.fire(new Committing(transaction, versions));
        }
        stamping.fire(new Stamping(transaction, versions));
      }
      return new Outcome<>(transaction, value);
    } finally {
      CURRENT.remove();
    }
  }

  private record Outcome<T>(Transaction transaction, T value) {}
}
