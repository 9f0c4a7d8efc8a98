package dev.auscult.audit;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auscult.audit.Event.PatientKey;
import dev.auscult.security.CallContext;
import dev.auscult.store.References;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.AuditEvent.AuditEventAction;
import org.hl7.fhir.r4.model.AuditEvent.AuditEventAgentComponent;
import org.hl7.fhir.r4.model.AuditEvent.AuditEventAgentNetworkType;
import org.hl7.fhir.r4.model.AuditEvent.AuditEventEntityComponent;
import org.hl7.fhir.r4.model.AuditEvent.AuditEventOutcome;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.InstantType;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;

/**
 * Writes an event as AuditEvents in IHE's Basic Audit Log Patterns.
 *
 * @see <a href="https://profiles.ihe.net/ITI/BALP/">BALP</a>
 */
final class BalpEvents {
  static final String HL7 = "http://terminology.hl7.org/CodeSystem/";
  static final String DICOM = "http://dicom.nema.org/resources/ontology/DCM";

  private static final String PROFILES =
      "https://profiles.ihe.net/ITI/BALP/StructureDefinition/IHE.BasicAudit.";
  private static final String ENTITY_TYPES =
      "https://profiles.ihe.net/ITI/BALP/CodeSystem/BasicAuditEntityType";
  private static final String APPLICATION = "110150";
  private static final String DESTINATION = "110152";
  private static final String SOURCE = "110153";

  /** Whoever is refused chooses the words, and must not be able to fill the trail with them. */
  private static final int MAX_TEXT = 8192;

  private static final Set<String> STORED_TYPES =
      Set.of(
          "Media",
          "ServiceRequest",
          "Binary",
          "Task",
          "Observation",
          "DiagnosticReport",
          "Provenance",
          "Device",
          "DocumentReference",
          "Patient",
          "Subscription",
          "AuditEvent");

  private final String host;

  /** Takes the name of the machine or pod that this process runs on. */
  BalpEvents(String host) {
    this.host = host;
  }

  /** One AuditEvent for each patient, since the patterns allow no more, or one for none. */
  List<AuditEvent> of(Event event, Instant now) {
    if (event.patients.size() <= 1) {
      PatientKey only = event.patients.stream().findFirst().orElse(null);
      return List.of(build(event, now, only, owner -> true));
    }
    List<AuditEvent> events = new ArrayList<>();
    for (PatientKey patient : event.patients) {
      events.add(build(event, now, patient, Optional.of(patient)::equals));
    }
    if (event.entities.containsValue(Optional.<PatientKey>empty())) {
      events.add(build(event, now, null, Optional::isEmpty));
    }
    return events;
  }

  private AuditEvent build(
      Event event,
      Instant now,
      @Nullable PatientKey patient,
      Predicate<Optional<PatientKey>> belongs) {
    AuditEvent audit = new AuditEvent();
    audit
        .setType(event.activity.type())
        .setSubtype(new ArrayList<>(event.activity.subtypes()))
        .setAction(event.activity.action())
        .setRecordedElement(new InstantType(now.truncatedTo(ChronoUnit.MILLIS).toString()))
        .setOutcome(event.outcome)
        .setOutcomeDesc(event.description == null ? null : shorten(event.description));
    audit.getSource().setSite(host).setObserver(server());
    audit.getSource().addType(new Coding(HL7 + "security-source-type", "4", null));
    addAgents(audit, event);
    event.entities.forEach(
        (reference, owner) -> {
          // A search of the trail that listed what it found would make the trail feed on itself.
          boolean echo = event.activity == Activity.SEARCH && reference.startsWith("AuditEvent/");
          if (belongs.test(owner) && !echo) {
            addData(audit, reference, event.activity != Activity.SEARCH && !audit.hasEntity());
          }
        });
    boolean complete = event.activity == Activity.SEARCH ? event.query != null : audit.hasEntity();
    if (event.query != null) {
      String request = shorten(event.query);
      entity(audit, "2", "24").setQuery(request.getBytes(UTF_8)).setDescription(request);
    }
    if (patient != null) {
      entity(audit, "1", "1").setWhat(patient.toReference());
    }
    String requestId = event.actor.context().requestId();
    if (requestId != null) {
      audit
          .addEntity()
          .setType(new Coding(ENTITY_TYPES, "XrequestId", null))
          .setWhat(known(requestId));
    }
    String pattern = event.activity.pattern();
    if (pattern != null && complete && event.outcome == AuditEventOutcome._0) {
      audit.getMeta().addProfile(PROFILES + (patient == null ? "" : "Patient") + pattern);
    }
    return audit;
  }

  private void addAgents(AuditEvent audit, Event event) {
    AuditEventAction action = event.activity.action();
    Actor actor = event.actor;
    Coding serverType =
        switch (action) {
          case R -> dicom(SOURCE);
          case D -> new Coding(HL7 + "provenance-participant-type", "custodian", null);
          default -> dicom(event.activity == Activity.ANALYSIS ? APPLICATION : DESTINATION);
        };
    boolean byServer = actor.equals(Actor.SERVER);
    AuditEventAgentComponent server = agent(audit, serverType, server()).setRequestor(byServer);
    server.getNetwork().setAddress(host).setType(AuditEventAgentNetworkType._1);
    if (event.destination != null) {
      agent(audit, dicom(DESTINATION), new Reference().setDisplay(event.destination))
          .getNetwork()
          .setAddress(event.destination)
          .setType(AuditEventAgentNetworkType._5);
    }
    if (byServer) {
      server.setAltId(actor.user());
      return;
    }
    String clientType =
        switch (action) {
          case R -> DESTINATION;
          case D -> APPLICATION;
          default -> SOURCE;
        };
    agent(audit, dicom(clientType), known(actor.client()).setDisplay("Client"))
        .getNetwork()
        .setAddress(actor.address() == null ? "unknown" : actor.address())
        .setType(AuditEventAgentNetworkType._2);
    boolean receives = action == AuditEventAction.R || event.activity == Activity.SEARCH;
    Coding userType = new Coding(HL7 + "v3-ParticipationType", receives ? "IRCP" : "AUT", null);
    AuditEventAgentComponent user = agent(audit, userType, known(actor.user()));
    user.setRequestor(true).setAltId(actor.user()).setName(actor.name());
    if (actor.tokenId() != null) {
      user.addPolicy("urn:ietf:params:oauth:jti:" + actor.tokenId());
    }
    CallContext context = actor.context();
    user.getWho().getIdentifier().setSystem(context.issuer());
    context.roles().forEach(role -> user.addRole(concept(role)));
    context.purposes().forEach(purpose -> user.addPurposeOfUse(concept(purpose)));
  }

  private static CodeableConcept concept(CallContext.Code code) {
    return new CodeableConcept(new Coding(code.system(), code.code(), null));
  }

  /** The patterns allow one entity of the type "system object", so the rest go by their own. */
  private static void addData(AuditEvent audit, String reference, boolean main) {
    AuditEventEntityComponent entity = entity(audit, "2", "4");
    Optional<String> type =
        References.local(reference).map(References.Key::type).filter(STORED_TYPES::contains);
    if (type.isEmpty()) {
      entity.getWhat().setDisplay(shorten(reference));
      return;
    }
    entity.getWhat().setReference(reference);
    if (!main) {
      entity.setType(new Coding("http://hl7.org/fhir/resource-types", type.get(), null));
    }
  }

  private static AuditEventEntityComponent entity(AuditEvent audit, String type, String role) {
    return audit
        .addEntity()
        .setType(new Coding(HL7 + "audit-entity-type", type, null))
        .setRole(new Coding(HL7 + "object-role", role, null));
  }

  private static AuditEventAgentComponent agent(AuditEvent audit, Coding type, Reference who) {
    return audit.addAgent().setType(new CodeableConcept(type)).setWho(who).setRequestor(false);
  }

  private static Reference server() {
    return known(Actor.SERVER.user()).setDisplay(Actor.SERVER.name());
  }

  private static Reference known(@Nullable String identifier) {
    Reference who = new Reference();
    who.getIdentifier().setValue(identifier);
    return who;
  }

  private static Coding dicom(String code) {
    return new Coding(DICOM, code, null);
  }

  /** Also replaces control characters, which FHIR strings and XML cannot hold. */
  static String shorten(String text) {
    return text.substring(0, Math.min(text.length(), MAX_TEXT)).replaceAll("\\p{Cc}", " ");
  }
}
