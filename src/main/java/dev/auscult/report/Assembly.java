package dev.auscult.report;

import com.google.common.collect.Lists;
import dev.auscult.analysis.SummaryMethod;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;

/**
 * How one version of an examination's report was put together. It is kept in a Provenance.
 *
 * @param order the version of the ServiceRequest
 * @param sources the recordings that stand for a site
 */
public record Assembly(String order, List<Source> sources, SummaryMethod rule) {
  private static final String RULES = Codes.BASE + "/summary-rule";

  /**
   * One by the first rule.
   *
   * @deprecated give the rule
   */
  @Deprecated
  public Assembly(String order, List<Source> sources) {
    this(order, sources, SummaryMethod.LONE_SITE);
  }

  /**
   * One recording.
   *
   * @param media the version that named its site
   * @param outcome the version of its report; or of its Task, if it has no report that stands
   */
  public record Source(String media, String outcome) {}

  /** Any other Provenance, such as a review's, gives nothing. */
  public static Optional<Assembly> read(Provenance provenance) {
    Identifier rule = provenance.getAgentFirstRep().getWho().getIdentifier();
    if (!RULES.equals(rule.getSystem())) {
      return Optional.empty();
    }
    List<String> entities =
        provenance.getEntity().stream().map(entity -> entity.getWhat().getReference()).toList();
    return Optional.of(
        new Assembly(
            entities.get(0),
            Lists.partition(entities.subList(1, entities.size()), 2).stream()
                .map(pair -> new Source(pair.get(0), pair.get(1)))
                .toList(),
            SummaryMethod.of(rule.getValue())));
  }

  /** The last assembly among some Provenances, which are oldest first. */
  public static Optional<Assembly> last(List<Provenance> provenances) {
    return Lists.reverse(provenances).stream().flatMap(it -> read(it).stream()).findFirst();
  }

  /** The Provenance, which names the summary rule, still without its targets. */
  public Provenance provenance(Instant now) {
    Provenance provenance = new Provenance().setRecordedElement(Results.instant(now));
    provenance.addPolicy(RULES + "/" + rule.code()).addReason().addCoding(Codes.aiAsserted());
    provenance
        .addAgent()
        .setType(Codes.participant("assembler"))
        .getWho()
        .setDisplay(rule.display())
        .getIdentifier()
        .setSystem(RULES)
        .setValue(rule.code());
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
