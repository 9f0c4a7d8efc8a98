package dev.auscult.api;

import ca.uhn.fhir.rest.server.exceptions.ForbiddenOperationException;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.rest.server.exceptions.MethodNotAllowedException;
import dev.auscult.audit.Activity;
import dev.auscult.audit.Actor;
import dev.auscult.audit.AuditTrail;
import dev.auscult.audit.Event;
import dev.auscult.examination.Orders;
import dev.auscult.jobs.RestHook;
import dev.auscult.security.Caller;
import dev.auscult.security.Permission;
import dev.auscult.store.ClientChosenIds;
import dev.auscult.store.Database;
import dev.auscult.store.Ids;
import dev.auscult.store.PatientMerges;
import dev.auscult.store.References;
import dev.auscult.store.SearchUrl;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.DomainResource;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Subscription;

/**
 * Create, update and delete. A single request is a transaction of one entry.
 *
 * <p>Conditions are locked by name, and then the resources that they lead to, both in sorted order.
 * So parallel requests with one condition take turns, on any replica, and never deadlock.
 */
@Singleton
public final class Writes {
  private final Database database;
  private final AuditTrail trail;
  private final AudioSources sources;
  private final MediaIntake intake;
  private final SubscriptionIntake subscriptions;
  private final RequestMemory memory;

  Writes(
      Database database,
      AuditTrail trail,
      AudioSources sources,
      MediaIntake intake,
      SubscriptionIntake subscriptions,
      RequestMemory memory) {
    this.database = database;
    this.trail = trail;
    this.sources = sources;
    this.intake = intake;
    this.subscriptions = subscriptions;
    this.memory = memory;
  }

  /** Where a write lands. {@code taken} means that a conditional create has nothing to do. */
  private record Target(Write write, Optional<ReceivedAudio> audio, String id, boolean taken) {
    String reference() {
      return write.type() + "/" + id;
    }
  }

  /** Accepts a recording, as {@code POST Media} does. */
  public StoredResource submit(Caller caller, Media media, byte[] audio) {
    // Any data marks the audio as inline. The real bytes stay outside, and are never encoded.
    media.getContent().setData(new byte[1]);
    return apply(caller, Write.create("Media", media, null), audio);
  }

  /** Stores a Patient or an order: as PUT does if it has an id, and as POST does if not. */
  public StoredResource save(Caller caller, DomainResource resource) {
    Write write =
        resource.hasId()
            ? Write.update(SearchUrl.parse(References.to(resource)), resource, null)
            : Write.create(resource.fhirType(), resource, null);
    return apply(caller, write, new byte[0]);
  }

  private StoredResource apply(Caller caller, Write write, byte[] audio) {
    try (RequestMemory.Share share = memory.reserve(0)) {
      return apply(new Submission(caller, "", element -> audio, share, false), write).stored();
    }
  }

  WriteResult apply(Submission submission, Write write) {
    return apply(submission, List.of(write), () -> {}).get(0);
  }

  /**
   * Makes all the writes or none, and returns how each ended.
   *
   * @param andThen runs after them in the same transaction
   */
  List<WriteResult> apply(Submission submission, List<Write> writes, Runnable andThen) {
    return commit(submission, writes, receive(submission, writes), andThen);
  }

  /** Checks the writes and gets their audio. That may be slow, so no transaction should be open. */
  List<Optional<ReceivedAudio>> receive(Submission submission, List<Write> writes) {
    for (Write write : writes) {
      checkAllowed(submission.caller(), write.action(), write.type());
      if (write.resource() != null) {
        ResourceRules.check(write.resource());
      }
    }
    Set<String> fullUrls =
        writes.stream().map(Write::fullUrl).filter(Objects::nonNull).collect(Collectors.toSet());
    List<Optional<ReceivedAudio>> audio = new ArrayList<>();
    for (Write write : writes) {
      boolean pointsIntoBundle =
          write.resource() instanceof Media media && fullUrls.contains(media.getContent().getUrl());
      audio.add(sources.receive(submission, write, pointsIntoBundle));
    }
    return audio;
  }

  /** Makes writes that {@link #receive} has passed, in this thread's transaction or a new one. */
  List<WriteResult> commit(
      Submission submission,
      List<Write> writes,
      List<Optional<ReceivedAudio>> audio,
      Runnable andThen) {
    return database.call(
        transaction -> {
          List<Target> targets = targets(transaction, submission.caller(), writes, audio);
          ReferenceRewriter links = new ReferenceRewriter(transaction, submission);
          for (Target target : targets) {
            if (target.write().fullUrl() != null) {
              links.define(target.write().fullUrl(), target.reference());
            }
          }
          WriteResult[] written = new WriteResult[targets.size()];
          // A Media needs its Binary, and a repeated condition needs the entry that it repeats.
          IntStream.range(0, written.length)
              .boxed()
              .sorted(
                  Comparator.comparing((Integer i) -> targets.get(i).taken())
                      .thenComparing(i -> !writes.get(i).type().equals("Binary")))
              .forEach(
                  i -> written[i] = write(transaction, submission.caller(), targets.get(i), links));
          andThen.run();
          return List.of(written);
        });
  }

  static void checkAllowed(Caller caller, Permission action, String type) {
    caller.require(action, type);
    if (ServedType.named(type).filter(served -> served.allows(action)).isEmpty()) {
      throw new MethodNotAllowedException(
          action == Permission.DELETE
              ? "Records are kept. To withdraw a Media, set its status to entered-in-error."
              : "Clients cannot write %s in this way. They write Media, Binary, ServiceRequest, Patient, Device and Subscription."
                  .formatted(type));
    }
  }

  private static List<Target> targets(
      Transaction transaction,
      Caller caller,
      List<Write> writes,
      List<Optional<ReceivedAudio>> audio) {
    writes.stream()
        .map(Write::condition)
        .filter(Objects::nonNull)
        .map(condition -> condition.criteria().fingerprint())
        .sorted()
        .forEach(transaction::lock);
    Map<String, String> idsByCondition = new HashMap<>();
    Set<String> changed = new HashSet<>();
    List<Target> targets = new ArrayList<>();
    for (int i = 0; i < writes.size(); i++) {
      Write write = writes.get(i);
      String id = write.id();
      boolean found = false;
      if (write.condition() != null) {
        String condition = write.condition().criteria().fingerprint();
        id =
            Conditions.match(transaction, caller, write.action(), write.condition())
                .map(StoredResource::id)
                .orElse(idsByCondition.get(condition));
        found = id != null;
        id = found ? id : Ids.next();
        idsByCondition.put(condition, id);
      }
      boolean taken = found && write.action() == Permission.CREATE;
      Target target = new Target(write, audio.get(i), id == null ? Ids.next() : id, taken);
      if (!taken && !changed.add(target.reference())) {
        throw new InvalidRequestException("Two entries change " + target.reference());
      }
      targets.add(target);
    }
    targets.stream()
        .filter(target -> target.write().action() != Permission.CREATE)
        .map(Target::reference)
        .sorted()
        .forEach(transaction::lock);
    return targets;
  }

  private WriteResult write(
      Transaction transaction, Caller caller, Target target, ReferenceRewriter links) {
    Write write = target.write();
    boolean isNew = write.action() == Permission.CREATE && !target.taken();
    Optional<StoredResource> previous =
        isNew ? Optional.empty() : transaction.read(write.type(), target.id());
    if (target.taken()) {
      StoredResource existing = previous.orElseThrow();
      trail.record(Event.of(Activity.READ, Actor.of(caller)).about(existing));
      return new WriteResult(existing, false, caller.may(Permission.READ, existing));
    }
    if (write.action() == Permission.DELETE) {
      return delete(transaction, caller, target, previous);
    }
    previous.ifPresent(stored -> caller.require(write.action(), stored.type(), stored.patient()));
    Conditions.checkVersion(write, previous);
    Resource resource = Objects.requireNonNull(write.resource());
    if (previous.isPresent()) {
      ResourceRules.checkWhole(resource);
    }
    resource.setId(target.reference());
    links.rewrite(resource);
    LockedWrite change =
        new LockedWrite(transaction, caller, write.action(), previous, target.audio());
    StoredResource stored = store(change, resource);
    if (previous.isEmpty() && write.condition() != null) {
      Conditions.checkMeets(transaction, stored, write.condition());
    } else if (previous.isEmpty() && write.id() != null) {
      ClientChosenIds.add(transaction, stored);
    }
    Event event =
        Event.of(previous.isEmpty() ? Activity.CREATE : Activity.UPDATE, Actor.of(caller))
            .about(stored)
            .about(change.consequences());
    String formerPatient = previous.map(StoredResource::patient).orElse(null);
    trail.record(formerPatient == null ? event : event.patient(formerPatient));
    boolean created = previous.map(StoredResource::deleted).orElse(true);
    return new WriteResult(stored, created, true, transaction.view(stored, Resource.class));
  }

  private StoredResource store(LockedWrite change, Resource resource) {
    if (resource instanceof Media media) {
      return intake.media(change, media);
    }
    if (resource instanceof Binary binary) {
      return intake.binary(change, binary);
    }
    if (resource instanceof Patient patient) {
      return storePatient(change, patient);
    }
    if (resource instanceof ServiceRequest order) {
      Orders.check(order);
    }
    if (resource instanceof Subscription subscription) {
      return subscriptions.store(change, subscription);
    }
    if (ResourceRules.describesAModel(resource)
        || change
            .previous()
            .filter(old -> ResourceRules.describesAModel(old.parse()))
            .isPresent()) {
      throw new ForbiddenOperationException("Only the server writes the Devices of its models");
    }
    return change.store(resource, null, change.checkedPatient(resource));
  }

  private static StoredResource storePatient(LockedWrite change, Patient patient) {
    Optional<String> before =
        change.previous().flatMap(old -> PatientMerges.replacement(old.parse(Patient.class)));
    StoredResource stored = change.store(patient, null, change.checkedPatient(patient));
    if (!before.equals(PatientMerges.replacement(patient))) {
      // A merge puts one patient's results among another's.
      change.caller().require(change.action(), "Patient", null);
      PatientMerges.record(change.transaction(), patient);
    }
    return stored;
  }

  private WriteResult delete(
      Transaction transaction, Caller caller, Target target, Optional<StoredResource> previous) {
    StoredResource stored =
        previous
            .filter(old -> caller.may(Permission.DELETE, old))
            .orElseThrow(() -> Reads.notFound(target.write().type(), target.id()));
    Conditions.checkVersion(target.write(), previous);
    if (!stored.deleted()) {
      RestHook.remove(transaction, stored.id());
      stored = transaction.delete(stored);
    }
    trail.record(Event.of(Activity.DELETE, Actor.of(caller)).about(stored));
    return new WriteResult(stored, false, false);
  }
}
