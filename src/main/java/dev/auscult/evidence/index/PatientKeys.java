package dev.auscult.evidence.index;

import dev.auscult.store.Identifiers;
import dev.auscult.store.PatientMerges;
import dev.auscult.store.PushedMedia;
import dev.auscult.store.References;
import dev.auscult.store.Search;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;

/** Text that is the same for all the recordings of one patient, and differs between patients. */
public final class PatientKeys {
  private PatientKeys() {}

  /** The patient as the Media names them: by a reference, or else by an identifier. */
  static Optional<String> stated(Media media) {
    return References.patient(media.getSubject())
        .or(
            () ->
                identifiers(media).stream()
                    .map(it -> it.getSystem() + "|" + it.getValue())
                    .findFirst());
  }

  /** As stated, unless the patient is stored here: then the record that survives any merges. */
  public static Optional<String> resolved(Transaction transaction, Media media) {
    return stored(transaction, media).map(References::to).or(() -> stated(media));
  }

  /** The patient's record, whether it is stored here or contained in the Media. */
  public static Optional<Patient> record(Transaction transaction, Media media) {
    return media.getSubject().getResource() instanceof Patient contained
        ? Optional.of(contained)
        : stored(transaction, media);
  }

  private static Optional<Patient> stored(Transaction transaction, Media media) {
    // A pushed Media's references are the EHR's, and may name a stranger here.
    return References.patient(media.getSubject())
        .filter(reference -> PushedMedia.ehrIdOf(transaction, media.getIdPart()).isEmpty())
        .flatMap(transaction::resolve)
        .or(() -> byIdentifier(transaction, media))
        .map(it -> PatientMerges.survivor(transaction, it.parse(Patient.class)));
  }

  private static Optional<StoredResource> byIdentifier(Transaction transaction, Media media) {
    List<Identifier> whole = identifiers(media).stream().filter(Identifiers::isWhole).toList();
    return whole.isEmpty()
        ? Optional.empty()
        : transaction
            .searchAll(Search.of("Patient").where("identifier", Identifiers.anyOf(whole)))
            .stream()
            .min(Comparator.comparing(StoredResource::id));
  }

  private static List<Identifier> identifiers(Media media) {
    Reference subject = media.getSubject();
    List<Identifier> all =
        subject.getResource() instanceof Patient contained ? contained.getIdentifier() : List.of();
    return Stream.concat(Stream.of(subject.getIdentifier()), all.stream())
        .filter(it -> it.getValue() != null)
        .toList();
  }
}
