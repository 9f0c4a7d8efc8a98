package dev.auscult.report;

import com.google.common.collect.Lists;
import dev.auscult.analysis.SummaryRule;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;

/**
 * How one version of an examination's report was put together. It is kept in a Provenance.
 *
 * @param order the version of the ServiceRequest
 * @param sources the recordings that stand for a site
 */
public record Assembly(String order, List<Source> sources) {
  private static final String RULES = Codes.BASE + "/summary-rule";

  /**
   * One recording.
   *
   * @param media the version that named its site
   * @param outcome the version of its report; or of its Task, if it has no report that stands
   */
  public record Source(String media, String outcome) {}

  /** Any other Provenance, such as a review's, gives nothing. */
  public static Optional<Assembly> read(Provenance provenance) {
    if (!RULES.equals(provenance.getAgentFirstRep().getWho().getIdentifier().getSystem())) {
      return Optional.empty();
    }
    List<String> entities =
        provenance.getEntity().stream().map(entity -> entity.getWhat().getReference()).toList();
    return Optional.of(
        new Assembly(
            entities.get(0),
            Lists.partition(entities.subList(1, entities.size()), 2).stream()
                .map(pair -> new Source(pair.get(0), pair.get(1)))
                .toList()));
  }

  /** The Provenance, which names the summary rule, still without its targets. */
  public Provenance provenance(Instant now) {
    String rule = SummaryRule.NAME + "/" + SummaryRule.VERSION;
    Provenance provenance = new Provenance().setRecordedElement(Results.instant(now));
    provenance.addPolicy(RULES + "/" + rule).addReason().addCoding(Codes.aiAsserted());
    provenance
        .addAgent()
        .setType(Codes.participant("assembler"))
        .getWho()
        .setDisplay(ExaminationWording.rule())
        .getIdentifier()
        .setSystem(RULES)
        .setValue(rule);
    Stream.concat(Stream.of(order), sources.stream().flatMap(it -> Stream.of(it.media, it.outcome)))
        .forEach(
            it ->
                provenance
                    .addEntity()
                    .setRole(Provenance.ProvenanceEntityRole.SOURCE)
                    .setWhat(new Reference(it)));
    return provenance;
  }
}
