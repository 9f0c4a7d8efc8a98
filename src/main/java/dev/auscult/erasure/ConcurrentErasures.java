package dev.auscult.erasure;

import ca.uhn.fhir.rest.server.exceptions.BaseServerResponseException;
import ca.uhn.fhir.rest.server.exceptions.ResourceGoneException;
import ca.uhn.fhir.rest.server.exceptions.UnclassifiedServerFailureException;
import com.google.common.base.Throwables;
import dev.auscult.store.Database;
import dev.auscult.store.Search;
import dev.auscult.store.audio.AudioErasedException;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.NoSuchElementException;
import java.util.Optional;
import org.jboss.logging.Logger;

/**
 * Recognises work that an erasure has overtaken. Readers take no locks, so that a slow one holds up
 * no purge, and what one statement found may be gone by the next. With no recent erasure on record,
 * a missing row remains the server's own fault.
 */
@Singleton
public final class ConcurrentErasures {
  private static final Logger LOG = Logger.getLogger(ConcurrentErasures.class);

  /** An erasure's transaction may last a minute after its record was dated. The rest is leeway. */
  private static final Duration RECENT = Duration.ofMinutes(2);

  private final Database database;
  private final Clock clock;

  ConcurrentErasures(Database database, Clock clock) {
    this.database = database;
    this.clock = clock;
  }

  /** Whether an erasure explains a failure. Call it with no transaction open. */
  public boolean accountFor(Throwable failure) {
    Throwable cause = Throwables.getRootCause(failure);
    if (cause instanceof AudioErasedException) {
      return anyRecently("erasure,retention");
    }
    return (cause instanceof NoSuchElementException || cause instanceof IndexOutOfBoundsException)
        && anyRecently("erasure");
  }

  /** If an erasure explains a request's failure, a 410 for audio and a 503 for anything else. */
  public Optional<BaseServerResponseException> refusalFor(Throwable failure) {
    if (!accountFor(failure)) {
      return Optional.empty();
    }
    if (Throwables.getRootCause(failure) instanceof AudioErasedException) {
      return Optional.of(new ResourceGoneException("The audio has just been erased."));
    }
    LOG.info("A request found records missing during an erasure, and may be sent again");
    return Optional.of(
        new UnclassifiedServerFailureException(
                503, "Records were being erased while this request read them. Send it again.")
            .addResponseHeader("Retry-After", "1"));
  }

  private boolean anyRecently(String subtypes) {
    Search erasures =
        Search.of("AuditEvent")
            .where("subtype", subtypes)
            .where("date", "ge" + clock.instant().minus(RECENT).truncatedTo(ChronoUnit.SECONDS));
    try {
      return database.call(transaction -> transaction.count(erasures, 1)) > 0;
    } catch (RuntimeException e) {
      return false; // The first failure is the one to report.
    }
  }
}
