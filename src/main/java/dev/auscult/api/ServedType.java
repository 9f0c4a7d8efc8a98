package dev.auscult.api;

import dev.auscult.security.Permission;
import java.util.Arrays;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Subscription;
import org.hl7.fhir.r4.model.Task;

/** The stored types, and the writes that clients may make to each. All can be read. */
enum ServedType {
  MEDIA(Media.class, Permission.CREATE, Permission.UPDATE),
  BINARY(Binary.class, Permission.CREATE),
  SERVICE_REQUEST(ServiceRequest.class, Permission.CREATE, Permission.UPDATE),
  PATIENT(Patient.class, Permission.CREATE, Permission.UPDATE),
  DEVICE(Device.class, Permission.CREATE, Permission.UPDATE),
  SUBSCRIPTION(Subscription.class, Permission.CREATE, Permission.UPDATE, Permission.DELETE),
  TASK(Task.class),
  OBSERVATION(Observation.class),
  DIAGNOSTIC_REPORT(DiagnosticReport.class),
  PROVENANCE(Provenance.class),
  DOCUMENT_REFERENCE(DocumentReference.class),
  AUDIT_EVENT(AuditEvent.class);

  private final Class<? extends Resource> model;

  @SuppressWarnings("ImmutableEnumChecker") // Set.of gives an immutable set.
  private final Set<Permission> writes;

  ServedType(Class<? extends Resource> model, Permission... writes) {
    this.model = model;
    this.writes = Set.of(writes);
  }

  static Optional<ServedType> named(String type) {
    return Arrays.stream(values()).filter(served -> served.type().equals(type)).findFirst();
  }

  String type() {
    return model.getSimpleName();
  }

  Class<? extends Resource> model() {
    return model;
  }

  boolean allows(Permission write) {
    return writes.contains(write);
  }

  /** R4 gives Binary no search. */
  boolean isSearchable() {
    return this != BINARY;
  }
}
