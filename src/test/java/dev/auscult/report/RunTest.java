package dev.auscult.report;

import static org.assertj.core.api.Assertions.assertThat;

import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.junit.jupiter.api.Test;

class RunTest {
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
}
