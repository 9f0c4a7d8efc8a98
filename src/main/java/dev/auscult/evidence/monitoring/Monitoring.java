package dev.auscult.evidence.monitoring;

import ca.uhn.fhir.rest.server.exceptions.ForbiddenOperationException;
import ca.uhn.fhir.rest.server.exceptions.ResourceNotFoundException;
import dev.auscult.audit.Activity;
import dev.auscult.audit.Actor;
import dev.auscult.audit.AuditTrail;
import dev.auscult.audit.Event;
import dev.auscult.evidence.EvidenceSettings;
import dev.auscult.security.Caller;
import dev.auscult.security.Permission;
import dev.auscult.store.Database;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The monitoring figures, on a caller's behalf. */
@Singleton
public final class Monitoring {
  /** FHIR's name for figures about a population. No wildcard scope covers it. */
  private static final String SCOPE_TYPE = "MeasureReport";

  private final Database database;
  private final AuditTrail trail;
  private final EvidenceSettings settings;
  private final Clock clock;

  /**
   * One look at the figures.
   *
   * @param overview null until a recording has been analysed
   * @param complete false while recordings from before an upgrade are still being added
   */
  public record Reading(@Nullable Overview overview, boolean complete, EvidenceSettings settings) {}

  Monitoring(Database database, AuditTrail trail, EvidenceSettings settings, Clock clock) {
    this.database = database;
    this.trail = trail;
    this.settings = settings;
    this.clock = clock;
  }

  /** The figures are of all patients, so a token for one patient never allows them. */
  public static boolean allows(Caller caller) {
    return caller.may(Permission.READ, SCOPE_TYPE, null);
  }

  /**
   * Works the figures out afresh. One caller at a time, since each holds every answer in memory.
   *
   * @param model empty for the current version
   * @param device empty for all
   */
  public synchronized Reading read(Caller caller, String model, String device) {
    if (!allows(caller)) {
      throw new ForbiddenOperationException(
          "Monitoring needs the scope user/" + SCOPE_TYPE + ".r. A wildcard does not cover it.");
    }
    Answers answers = database.call(Answers::read);
    Overview overview =
        (model.isEmpty() ? answers.currentModel() : Optional.of(model))
            .map(
                name ->
                    Overview.of(answers, name, device, settings.driftSince(), clock.instant())
                        .orElseThrow(
                            () ->
                                new ResourceNotFoundException(
                                    "That model version has made no report.")))
            .orElse(null);
    trail.record(Event.of(Activity.OPERATION, Actor.of(caller)).query("GET /console/monitoring"));
    return new Reading(overview, answers.complete(), settings);
  }
}
