package dev.auscult.console;

import dev.auscult.report.Provenances;
import java.util.List;
import java.util.Objects;
import org.hl7.fhir.r4.model.Provenance;

/**
 * One review, as its Provenance tells it.
 *
 * @param decision such as "Confirmed"
 * @param note may be empty
 */
public record ReviewEntry(String decision, String reviewer, Moment time, String note) {
  static List<ReviewEntry> of(List<Provenance> provenances) {
    return provenances.stream()
        .filter(Provenances::isReview)
        .map(
            review ->
                new ReviewEntry(
                    review.getActivity().getText(),
                    review.getAgentFirstRep().getWho().getDisplay(),
                    new Moment(review.getRecorded().toInstant()),
                    Objects.requireNonNullElse(review.getReasonFirstRep().getText(), "")))
        .toList();
  }
}
