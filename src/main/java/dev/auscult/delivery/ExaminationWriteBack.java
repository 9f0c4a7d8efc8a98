package dev.auscult.delivery;

import com.google.common.collect.Iterables;
import dev.auscult.jobs.Delivery;
import dev.auscult.lineage.ExaminationLineage;
import dev.auscult.lineage.Lineage;
import dev.auscult.report.Assembly;
import dev.auscult.report.Provenances;
import dev.auscult.store.Identifiers;
import dev.auscult.store.PushedMedia;
import dev.auscult.store.References;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/**
 * One version of an examination's report on its way into the EHR. It never writes what belongs to
 * the recordings' own reports, which have their own order of versions. It refers to them if the EHR
 * has them, and names them by identifier if not.
 */
final class ExaminationWriteBack {
  private final EhrClient ehr;
  private final EhrReferences references;
  private final List<StoredResource> results = new ArrayList<>();
  private final List<StoredResource> provenances;
  private final Map<String, Reference> known = new HashMap<>();

  /** Reads all that the sending will need. */
  ExaminationWriteBack(
      Transaction transaction,
      EhrClient ehr,
      EhrReferences references,
      ExaminationLineage lineage) {
    this.ehr = ehr;
    this.references = references;
    results.add(lineage.report());
    results.addAll(lineage.observations());
    results.forEach(this::markHeld);
    // The Observation of a site that has left the examination is taken back.
    for (StoredResource provenance : lineage.provenances()) {
      for (Reference target : provenance.parse(Provenance.class).getTarget()) {
        String reference = References.withoutVersion(target.getReference());
        if (!known.containsKey(reference)) {
          StoredResource retired = transaction.resolve(reference).orElseThrow();
          results.add(retired);
          markHeld(retired);
        }
      }
    }
    provenances = sinceTheLastAssembly(lineage.provenances());
    for (Assembly.Source source : lineage.assembly().sources()) {
      String media = References.withoutVersion(source.media());
      String outcome = References.withoutVersion(source.outcome());
      known.put(outcome, byAddress(outcome));
      known.put(
          media,
          PushedMedia.ehrIdOf(transaction, new IdType(media).getIdPart())
              .map(id -> new Reference("Media/" + id))
              .orElseGet(() -> byAddress(media)));
    }
    lineage.recordings().forEach(recording -> locate(transaction, recording));
  }

  /** What leaves the server, the report first. */
  List<StoredResource> contents() {
    return Stream.concat(results.stream(), provenances.stream()).toList();
  }

  void send() throws IOException {
    references.requirePatient(results.get(0).parse(DiagnosticReport.class).getSubject());
    TransactionBundle whole = new TransactionBundle(ehr.base(), translated(contents()));
    new Transactions(ehr)
        .post(
            whole,
            whole.detaching(
                (owner, it) -> it.getReference().contains(":") || references.isOrderStoredHere(it)),
            whole.detaching((owner, it) -> !it.getReference().matches("(Patient|Encounter)/.*")));
  }

  void withdraw() throws IOException {
    List<Resource> withdrawn;
    try {
      withdrawn = translated(results);
    } catch (DeliveryException cannotLookUp) {
      withdrawn = parsed(results);
      withdrawn.forEach(
          it ->
              References.in(it).forEach(reference -> EhrReferences.detach(reference, ehr.base())));
    }
    Transactions transactions = new Transactions(ehr);
    if (transactions.withdraw(withdrawn)) {
      TransactionBundle why = new TransactionBundle(ehr.base(), translated(provenances));
      transactions.offer(why, why.detaching((owner, it) -> references.isOrderStoredHere(it)));
    }
  }

  private void locate(Transaction transaction, Lineage recording) {
    DeliveryState state =
        DeliveryState.read(transaction, Delivery.EHR, recording.report().reference());
    for (StoredResource result :
        Iterables.concat(List.of(recording.report()), recording.observations())) {
      if (state.deliveredVersion > 0) {
        markHeld(result);
      } else {
        known.put(
            result.reference(),
            new Reference()
                .setType(result.type())
                .setIdentifier(Identifiers.of(result.parse()).get(0)));
      }
    }
    EhrMedia media = EhrMedia.read(transaction, recording);
    known.put(
        recording.media().reference(),
        media.settled().map(Reference::new).orElseGet(media::byChecksum));
  }

  private void markHeld(StoredResource stored) {
    known.put(stored.reference(), new Reference(stored.reference()));
  }

  private List<Resource> translated(List<StoredResource> stored) throws IOException {
    List<Resource> resources = parsed(stored);
    references.translateAll(resources, known);
    return resources;
  }

  private static List<Resource> parsed(List<StoredResource> stored) {
    return stored.stream().map(StoredResource::parse).toList();
  }

  private static Reference byAddress(String reference) {
    return new Reference()
        .setType(new IdType(reference).getResourceType())
        .setDisplay(reference + " in Auscult");
  }

  /** Earlier assemblies name recordings that may have left the examination since. */
  private static List<StoredResource> sinceTheLastAssembly(List<StoredResource> all) {
    int last = all.size() - 1;
    while (Provenances.isReview(all.get(last).parse(Provenance.class))) {
      last--;
    }
    return all.subList(last, all.size());
  }
}
