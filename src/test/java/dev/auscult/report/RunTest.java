package dev.auscult.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.analysis.Analysis;
import dev.auscult.audio.Reading;
import dev.auscult.audio.Reading.Note;
import java.util.Set;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.junit.jupiter.api.Test;

class RunTest {
  private static final Reading CUT = new Reading(2, 2, 4, Set.of(Note.CUT_SHORT, Note.JOINED));

  @Test
  void theProvenanceKeepsHowTheFileWasRead() {
    Results results = Examples.results(Examples.media(), analysis(CUT));

    Parameters settings = (Parameters) results.provenances().get(0).getContained().get(0);
    assertThat(settings.getParameterValue("channel").primitiveValue()).isEqualTo("2");
    assertThat(results.analysis().reading()).isEqualTo(CUT);
  }

  @Test
  void aReportOnACutFileSaysSoAlsoWhenItIsConcludedAgain() {
    Results results = Examples.results(Examples.media(), analysis(CUT));
    Results.conclude(results.report(), results.analysis());

    assertThat(results.report().getConclusion()).contains("cut short");
    assertThat(Wording.conclusion(analysis(Reading.PLAIN))).doesNotContain("cut short");
  }

  @Test
  void onlyAModelActsOnBehalfOfTheOrganisation() {
    Provenance model =
        Examples.results(Examples.media(), Examples.everything()).provenances().get(0);
    Provenance review = new Provenance();
    review.addAgent().setWho(new Reference("Practitioner/1"));

    Run.onBehalfOf(model, new Reference("Organization/ward"));
    Run.onBehalfOf(review, new Reference("Organization/ward"));

    assertThat(model.getAgentFirstRep().getOnBehalfOf().getReference())
        .isEqualTo("Organization/ward");
    assertThat(review.getAgentFirstRep().hasOnBehalfOf()).isFalse();
  }

  private static Analysis analysis(Reading reading) {
    Analysis all = Examples.everything();
    return new Analysis(10, all.methods(), all.operatingPoint(), "cpu", all.results(), reading);
  }
}
