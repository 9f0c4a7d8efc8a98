package dev.auscult.api;

import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.Operation;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.rest.server.exceptions.ResourceVersionConflictException;
import ca.uhn.fhir.rest.server.exceptions.UnprocessableEntityException;
import dev.auscult.audit.Activity;
import dev.auscult.audit.Actor;
import dev.auscult.audit.AuditTrail;
import dev.auscult.audit.Event;
import dev.auscult.jobs.Analyses;
import dev.auscult.jobs.JobQueue.Urgency;
import dev.auscult.methods.Catalog;
import dev.auscult.security.Caller;
import dev.auscult.security.Permission;
import dev.auscult.store.Database;
import dev.auscult.store.StoredResource;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.List;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Task;

/** The operations that queue work: {@code Media/ID/$reanalyze} and {@code Task/ID/$retry}. */
@Singleton
public final class JobOperations implements FhirOperations {
  private final Database database;
  private final Analyses analyses;
  private final AuditTrail trail;

  JobOperations(Database database, Analyses analyses, AuditTrail trail) {
    this.database = database;
    this.analyses = analyses;
    this.trail = trail;
  }

  /** Analyses a recording again, behind all live ones, and keeps the earlier results. */
  @Operation(name = "$reanalyze", type = Media.class)
  public Task reanalyze(@IdParam IdType id, RequestDetails request) {
    Caller caller = Requests.caller(request);
    caller.require(Permission.UPDATE, "Media");
    List<String> methods = methods(request);
    return database.call(
        transaction -> {
          transaction.lock("Media/" + id.getIdPart());
          StoredResource stored = Reads.changeable(transaction, caller, "Media", id.getIdPart());
          Media media = stored.parse(Media.class);
          if (!MediaIntake.isAnalysable(media, stored.audioSha256())) {
            throw new ResourceVersionConflictException(
                "The Media has no audio, was not done, or was entered in error");
          }
          StoredResource task = analyses.request(transaction, media, methods, Urgency.BACKLOG);
          record(caller, request.getRequestPath(), List.of(stored, task));
          return task.parse(Task.class);
        });
  }

  /** Queues a failed analysis or delivery again. */
  @Operation(name = "$retry", type = Task.class)
  public Task retry(@IdParam IdType id, RequestDetails request) {
    return retryTask(Requests.caller(request), id.getIdPart()).parse(Task.class);
  }

  /** As the operation, for the console. */
  public StoredResource retryTask(Caller caller, String taskId) {
    caller.require(Permission.UPDATE, "Task");
    return database.call(
        transaction -> {
          StoredResource task =
              analyses.retry(transaction, Reads.changeable(transaction, caller, "Task", taskId));
          record(caller, task.reference() + "/$retry", List.of(task));
          return task;
        });
  }

  /** From the URL and the body, as a code or a string. A misspelt parameter is refused. */
  private static List<String> methods(RequestDetails request) {
    List<String> names = new ArrayList<>();
    List<String> given = new ArrayList<>(request.getParameters().keySet());
    names.addAll(List.of(request.getParameters().getOrDefault("method", new String[0])));
    if (request.getResource() instanceof Parameters body) {
      for (Parameters.ParametersParameterComponent parameter : body.getParameter()) {
        given.add(parameter.hasValue() ? String.valueOf(parameter.getName()) : "");
        names.add(
            parameter.hasValue() ? String.valueOf(parameter.getValue().primitiveValue()) : "");
      }
    }
    if (!List.of("method", "_format", "_pretty").containsAll(given)) {
      throw new InvalidRequestException(
          "$reanalyze takes only the parameter 'method', with a value");
    }
    try {
      return names.isEmpty() ? names : Catalog.resolve(names);
    } catch (IllegalArgumentException e) {
      throw new UnprocessableEntityException(e.getMessage(), e);
    }
  }

  private void record(Caller caller, String path, List<StoredResource> involved) {
    trail.record(
        Event.of(Activity.OPERATION, Actor.of(caller)).query("POST /fhir/" + path).about(involved));
  }
}
