package dev.auscult.delivery;

import dev.auscult.jobs.Delivery;
import dev.auscult.lineage.Lineage;
import dev.auscult.report.Run;
import dev.auscult.store.Database;
import dev.auscult.store.References;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Property;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/**
 * One version of a report on its way into the EHR. Every entry is a PUT under an id that this
 * server made, so an EHR that receives it twice still holds it once, and nothing of its own is
 * touched.
 */
final class WriteBack {
  private final EhrClient ehr;
  private final Database database;
  private final Lineage lineage;
  private final EhrMedia media;
  private final Optional<String> ownBase;
  private final EhrReferences references;

  WriteBack(
      EhrClient ehr, Database database, Lineage lineage, EhrMedia media, Optional<String> ownBase) {
    this.ehr = ehr;
    this.database = database;
    this.lineage = lineage;
    this.media = media;
    this.ownBase = ownBase;
    this.references = new EhrReferences(ehr, database, media.pushedId().isPresent());
  }

  /** Sends the report with all that it rests on. */
  void send() throws IOException {
    references.requirePatient(lineage.report().parse(DiagnosticReport.class).getSubject());
    Reference recording = media.locate(ehr, references);
    boolean copies = media.isCopy(recording) && (media.copyIsBehind() || media.known().isEmpty());
    List<Resource> resources = results();
    Stream.of(lineage.provenances(), lineage.models())
        .flatMap(List::stream)
        .forEach(stored -> resources.add(stored.parse()));
    if (copies) {
      resources.add(media.copy(ownBase));
    }
    translate(resources, recording);
    TransactionBundle whole = new TransactionBundle(ehr.base(), resources);
    post(whole, whole.detaching(WriteBack::isDispensable));
    remember(recording, copies);
  }

  /**
   * Sends a withdrawal. It needs nothing of the EHR but to take the results back: what they refer
   * to is let go if it stands in the way, and the rest follows in requests of its own.
   */
  void withdraw() throws IOException {
    DiagnosticReport report = lineage.report().parse(DiagnosticReport.class);
    // Such a report is not sent, but a database of schema V2 may have sent it.
    if (!EhrReferences.namesSomeone(report.getSubject())
        && ehr.read(lineage.report().reference()).isEmpty()) {
      return;
    }
    List<Resource> results = results();
    Reference recording;
    try {
      recording = media.locate(ehr, references);
      translate(results, recording);
    } catch (DeliveryException cannotLookUp) {
      recording = media.byChecksum();
      results = results();
      results.forEach(it -> References.in(it).forEach(r -> EhrReferences.detach(r, ehr.base())));
    }
    TransactionBundle whole = new TransactionBundle(ehr.base(), results);
    TransactionBundle ofThePatient = whole.detaching((owner, it) -> !isSubject(owner, it));
    TransactionBundle detached = whole.detaching((owner, it) -> true);
    boolean heldBefore;
    try {
      heldBefore = post(whole, ofThePatient, detached) == 0;
    } catch (DeliveryException e) {
      if (e.isRefusal()) {
        TransactionBundle alone = new TransactionBundle(ehr.base(), results.subList(0, 1));
        post(alone, alone.detaching((owner, it) -> true));
      }
      throw e;
    }
    if (heldBefore) {
      followUp(recording);
    }
  }

  /** The copy must leave the chart of a patient whose recording it is not. */
  private void followUp(Reference recording) throws IOException {
    if (media.isCopy(recording) && media.copyIsBehind()) {
      List<Resource> copy = List.of(media.copy(ownBase));
      translate(copy, recording);
      TransactionBundle whole = new TransactionBundle(ehr.base(), copy);
      offer(whole, whole.detaching(WriteBack::isDispensable), whole.detaching((owner, it) -> true));
    }
    List<Resource> reviews =
        lineage.provenances().stream()
            .map(stored -> stored.parse(Provenance.class))
            .filter(provenance -> Run.read(provenance).isEmpty())
            .map(Resource.class::cast)
            .toList();
    if (!reviews.isEmpty()) {
      translate(reviews, recording);
      offer(new TransactionBundle(ehr.base(), reviews));
    }
  }

  /** The report, then its Observations. */
  private List<Resource> results() {
    List<Resource> results = new ArrayList<>(List.of(lineage.report().parse()));
    lineage.observations().forEach(stored -> results.add(stored.parse()));
    return results;
  }

  private void translate(List<Resource> resources, Reference recording) throws IOException {
    Set<String> own = new HashSet<>(Set.of(lineage.report().reference()));
    lineage.observations().forEach(stored -> own.add(stored.reference()));
    lineage.models().forEach(stored -> own.add(stored.reference()));
    for (Resource resource : resources) {
      for (Reference reference : References.in(resource)) {
        // The EHR numbers its own versions, so ours would name the wrong one, or none.
        String target = References.withoutVersion(String.valueOf(reference.getReference()));
        if (own.contains(target)) {
          reference.setReference(target);
        } else if (target.equals(lineage.media().reference())) {
          EhrReferences.redirect(reference, recording);
        } else {
          references.translate(reference);
          if (isSubject(resource, reference)) {
            references.lookUpPatient(reference);
          }
        }
      }
    }
  }

  /**
   * Whether the results can do without a reference that the EHR may not resolve: one to another
   * server, to the operator, or from the copy to anything but its patient.
   */
  private static boolean isDispensable(Resource owner, Reference reference) {
    return String.valueOf(reference.getReference()).contains(":")
        || (owner instanceof Media && !isSubject(owner, reference))
        || (owner instanceof Provenance && reference.getReference().startsWith("Organization/"));
  }

  @SuppressWarnings("ReferenceEquality") // That very element, and not another that is like it.
  private static boolean isSubject(Resource owner, Reference reference) {
    Property subject = owner.getNamedProperty("subject");
    return subject != null && subject.hasValues() && subject.getValues().get(0) == reference;
  }

  /** Posts each form in turn until the EHR takes one, and says which. Throws the first refusal. */
  private int post(TransactionBundle... forms) throws IOException {
    DeliveryException first = null;
    for (int i = 0; i < forms.length; i++) {
      if (i > 0 && forms[i].bundle().equalsDeep(forms[i - 1].bundle())) {
        continue;
      }
      try {
        postOnce(forms[i].bundle());
        return i;
      } catch (DeliveryException e) {
        if (!e.isRefusal()) {
          throw e;
        }
        first = first == null ? e : first;
      }
    }
    throw Objects.requireNonNull(first);
  }

  /** Two reports that both bring a model's Device can collide, and the second then gets through. */
  private void postOnce(Bundle bundle) throws IOException {
    try {
      ehr.transact(bundle);
    } catch (DeliveryException e) {
      if (e.status() != 409) {
        throw e;
      }
      ehr.transact(bundle);
    }
  }

  /** As {@link #post}, for what the EHR is free to refuse. */
  private void offer(TransactionBundle... forms) throws IOException {
    try {
      post(forms);
    } catch (DeliveryException e) {
      if (!e.isRefusal()) {
        throw e;
      }
    }
  }

  private void remember(Reference recording, boolean copied) {
    database.run(
        transaction -> {
          DeliveryState.change(
              transaction,
              Delivery.EHR,
              lineage.report().reference(),
              state -> state.remote = recording.getReference());
          if (copied) {
            DeliveryState.change(
                transaction,
                Delivery.EHR,
                media.current().reference(),
                state -> state.deliveredVersion = media.current().version());
          }
        });
  }
}
