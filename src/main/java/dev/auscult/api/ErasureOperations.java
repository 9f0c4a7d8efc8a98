package dev.auscult.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.Operation;
import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.RestfulServerUtils;
import ca.uhn.fhir.rest.server.exceptions.ForbiddenOperationException;
import dev.auscult.erasure.LegalHold;
import dev.auscult.erasure.LegalHolds;
import dev.auscult.erasure.PurgeScope;
import dev.auscult.erasure.Purges;
import dev.auscult.report.Results;
import dev.auscult.security.Caller;
import dev.auscult.security.Permission;
import dev.auscult.store.Fhir;
import jakarta.inject.Singleton;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Parameters.ParametersParameterComponent;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.StringType;
import org.jspecify.annotations.Nullable;

/** {@code $purge} and the legal holds. Their OperationDefinitions say what each takes and gives. */
@Singleton
public final class ErasureOperations implements FhirOperations {
  private final Purges purges;
  private final LegalHolds holds;

  ErasureOperations(Purges purges, LegalHolds holds) {
    this.purges = purges;
    this.holds = holds;
  }

  /** Answers 200 once all is erased, or 202 if workers are still to finish it. */
  @Operation(name = "$purge", type = Patient.class, manualResponse = true)
  public void purge(
      @IdParam(optional = true) @Nullable IdType id,
      RequestDetails request,
      HttpServletResponse response)
      throws IOException {
    Caller caller = Requests.caller(request);
    purges.checkAllowed(caller);
    ErasureRequest asked = new ErasureRequest(id, request, "reason", "preview");
    Parameters answer;
    if (asked.flag("preview")) {
      answer = describe("preview", purges.preview(caller, asked.patient()));
    } else {
      Purges.Accepted accepted = purges.purge(caller, asked.patient(), asked.reason());
      answer = describe(accepted.complete() ? "completed" : "in-progress", accepted.scope());
      response.setStatus(accepted.complete() ? 200 : 202);
    }
    EncodingEnum encoding =
        RestfulServerUtils.determineResponseEncodingWithDefault(request).getEncoding();
    response.setContentType(encoding.getResourceContentTypeNonLegacy() + ";charset=utf-8");
    response
        .getOutputStream()
        .write(encoding.newParser(Fhir.context()).encodeResourceToString(answer).getBytes(UTF_8));
  }

  @Operation(name = "$hold", type = Patient.class)
  public Parameters hold(@IdParam(optional = true) @Nullable IdType id, RequestDetails request) {
    Caller caller = holder(request);
    ErasureRequest asked = new ErasureRequest(id, request, "reason");
    return withHolds(
        new Parameters(), List.of(holds.place(caller, asked.patient(), asked.reason())));
  }

  @Operation(name = "$holds", type = Patient.class, idempotent = true)
  public Parameters holds(@IdParam(optional = true) @Nullable IdType id, RequestDetails request) {
    Caller caller = holder(request);
    return standing(holds.list(caller, new ErasureRequest(id, request).patient()));
  }

  @Operation(name = "$release", type = Patient.class)
  public Parameters release(@IdParam(optional = true) @Nullable IdType id, RequestDetails request) {
    Caller caller = holder(request);
    ErasureRequest asked = new ErasureRequest(id, request, "reason", "hold");
    return standing(
        holds.release(caller, asked.patient(), asked.text("hold").orElse(null), asked.reason()));
  }

  private static Caller holder(RequestDetails request) {
    Caller caller = Requests.caller(request);
    if (!caller.may(Permission.HOLD, "Patient")) {
      throw new ForbiddenOperationException(
          "Legal holds need the scope system/Patient.hold or user/Patient.hold");
    }
    return caller;
  }

  private static Parameters describe(String status, PurgeScope scope) {
    Parameters answer = new Parameters().addParameter("status", new CodeType(status));
    scope
        .patient()
        .forEach(
            key ->
                answer.addParameter(
                    key.parameter(),
                    key.isReference() ? new Reference(key.value()) : key.toIdentifier()));
    scope
        .survivors()
        .forEach(survivor -> answer.addParameter("replacedBy", new Reference(survivor)));
    scope
        .resources()
        .forEach(
            (type, count) -> {
              ParametersParameterComponent resources = answer.addParameter().setName("resources");
              resources.addPart().setName("type").setValue(new CodeType(type));
              resources.addPart().setName("count").setValue(new IntegerType(count));
            });
    answer
        .addParameter("versions", scope.versions())
        .addParameter("audio", scope.audio())
        .addParameter("sparedAudio", scope.sparedAudio())
        .addParameter("deliveries", scope.deliveries());
    return withHolds(answer, scope.holds());
  }

  private static Parameters standing(List<LegalHold> holds) {
    return withHolds(new Parameters().addParameter("held", !holds.isEmpty()), holds);
  }

  private static Parameters withHolds(Parameters answer, List<LegalHold> holds) {
    for (LegalHold hold : holds) {
      ParametersParameterComponent parts = answer.addParameter().setName("hold");
      parts.addPart().setName("id").setValue(new StringType(hold.id()));
      parts.addPart().setName("reason").setValue(new StringType(hold.reason()));
      parts.addPart().setName("placed").setValue(Results.instant(hold.placed()));
      parts.addPart().setName("placedBy").setValue(new StringType(hold.placedBy()));
    }
    return answer;
  }
}
