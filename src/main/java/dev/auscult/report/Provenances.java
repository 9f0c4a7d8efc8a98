package dev.auscult.report;

import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;

/** Tells the kinds of Provenance apart, and which version of a report each describes. */
public final class Provenances {
  private Provenances() {}

  public static boolean isReview(Provenance provenance) {
    return Codes.participant("verifier").equalsDeep(provenance.getAgentFirstRep().getType());
  }

  /** The version of the report that it made. */
  public static int reportVersion(Provenance provenance) {
    return provenance.getTarget().stream()
        .map(Reference::getReferenceElement)
        .filter(
            target ->
                "DiagnosticReport".equals(target.getResourceType()) && target.hasVersionIdPart())
        .mapToInt(target -> Integer.parseInt(target.getVersionIdPart()))
        .findFirst()
        .orElse(1);
  }
}
