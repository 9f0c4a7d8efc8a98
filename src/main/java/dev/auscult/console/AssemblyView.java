package dev.auscult.console;

import com.google.common.collect.Lists;
import dev.auscult.lineage.ExaminationLineage;
import dev.auscult.report.Assembly;
import dev.auscult.report.Examination;
import dev.auscult.report.ExaminationCodec;
import dev.auscult.report.Provenances;
import dev.auscult.report.Results;
import dev.auscult.store.References;
import java.util.ArrayList;
import java.util.List;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Provenance;

/**
 * What an examination's lineage page shows.
 *
 * @param order the version of the ServiceRequest that this version of the report was made from
 * @param history newest first
 */
public record AssemblyView(
    ExaminationHeading heading,
    String order,
    List<Source> sources,
    String rule,
    List<Step> history) {

  /**
   * One recording that stands for a site.
   *
   * @param reportId empty if it has no report
   */
  public record Source(String site, String media, String outcome, String reportId) {}

  /** One version of the report. */
  public record Step(int version, Moment time, String what) {}

  static AssemblyView of(ExaminationLineage lineage, Visitor visitor) {
    Results results = lineage.results();
    Assembly assembly = lineage.assembly();
    List<Source> sources = new ArrayList<>();
    for (Examination.Panel panel : ExaminationCodec.read(results.observations()).panels()) {
      assembly.sources().stream()
          .filter(it -> References.withoutVersion(it.media()).equals(panel.media()))
          .forEach(
              it ->
                  sources.add(
                      new Source(
                          panel.site().label(),
                          it.media(),
                          it.outcome(),
                          it.outcome().startsWith("DiagnosticReport/")
                              ? new IdType(it.outcome()).getIdPart()
                              : "")));
    }
    List<Provenance> newestFirst = Lists.reverse(results.provenances());
    return new AssemblyView(
        ExaminationHeading.of(results.report(), visitor),
        assembly.order(),
        sources,
        assembly.rule().display(),
        newestFirst.stream()
            .map(
                it ->
                    new Step(
                        Provenances.reportVersion(it),
                        new Moment(it.getRecorded().toInstant()),
                        what(it)))
            .toList());
  }

  private static String what(Provenance provenance) {
    return Assembly.read(provenance)
        .map(
            it ->
                "Assembled from "
                    + it.sources().size()
                    + (it.sources().size() == 1 ? " recording" : " recordings"))
        .orElseGet(
            () ->
                provenance.getActivity().getText()
                    + " by "
                    + provenance.getAgentFirstRep().getWho().getDisplay());
  }
}
