package dev.auscult.console;

import dev.auscult.store.References;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.AuditEvent.AuditEventAgentComponent;
import org.hl7.fhir.r4.model.AuditEvent.AuditEventEntityComponent;
import org.hl7.fhir.r4.model.Reference;

/**
 * One event of the trail, in words. Text that the event lacks is empty.
 *
 * @param address where the request came from, or where a delivery went
 * @param resources the first few that it names, without their versions
 * @param more how many others it names
 */
public record AuditRow(
    Moment time,
    String activity,
    Badge outcome,
    String description,
    String user,
    String userName,
    String address,
    String patient,
    String query,
    List<String> resources,
    int more) {

  private static final int LISTED = 2;

  static AuditRow of(AuditEvent event) {
    String patient = "";
    String query = "";
    List<String> resources = new ArrayList<>();
    for (AuditEventEntityComponent entity : event.getEntity()) {
      switch (Objects.requireNonNullElse(entity.getRole().getCode(), "")) {
        case "" -> {} // The request's id.
        case "1" -> patient = name(entity.getWhat());
        case "24" -> query = entity.getDescription();
        default -> resources.add(References.withoutVersion(name(entity.getWhat())));
      }
    }
    AuditEventAgentComponent user =
        event.getAgent().stream()
            .filter(AuditEventAgentComponent::getRequestor)
            .findAny()
            .orElseThrow();
    // The first agent is always this server.
    String address =
        event.getAgent().size() > 1 ? event.getAgent().get(1).getNetwork().getAddress() : "";
    return new AuditRow(
        new Moment(event.getRecorded().toInstant()),
        activity(event.getSubtypeFirstRep().getCode()),
        switch (event.getOutcome()) {
          case _0 -> new Badge("Done", "good");
          case _4 -> new Badge("Refused", "bad");
          default -> new Badge("Failed", "bad");
        },
        Objects.requireNonNullElse(event.getOutcomeDesc(), ""),
        user.getAltId(),
        Objects.requireNonNullElse(user.getName(), ""),
        address,
        patient,
        query,
        resources.stream().limit(LISTED).toList(),
        Math.max(0, resources.size() - LISTED));
  }

  private static String name(Reference reference) {
    if (reference.hasReference()) {
      return reference.getReference();
    }
    return reference.hasIdentifier()
        ? reference.getIdentifier().getValue()
        : reference.getDisplay();
  }

  private static String activity(String subtype) {
    return switch (subtype) {
      case "vread", "history-instance" -> "Read";
      case "search-type" -> "Search";
      default -> Character.toUpperCase(subtype.charAt(0)) + subtype.substring(1);
    };
  }
}
