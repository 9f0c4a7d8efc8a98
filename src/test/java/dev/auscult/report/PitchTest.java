package dev.auscult.report;

import static dev.auscult.analysis.OperatingPoint.BALANCED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.analysis.Analysis;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.MethodResult;
import dev.auscult.analysis.SignalQuality;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.Verdict;
import dev.auscult.network.ModelVersion;
import java.util.List;
import org.hl7.fhir.r4.model.Observation;
import org.junit.jupiter.api.Test;

class PitchTest {
  private static final SoundFinding WHEEZE =
      new SoundFinding(Sound.WHEEZE, Verdict.DETECTED, 0.9, List.of(new Interval(1, 2)), 10);

  @Test
  void isAComponentInWholeHertzThatReadsBack() {
    Observation observation = FindingCodec.write(WHEEZE.withPitch(318.6), true);

    assertThat(observation.getComponent())
        .filteredOn(part -> part.getCode().hasCoding(LocalCode.SYSTEM, "pitch"))
        .extracting(
            part -> part.getValueQuantity().getValue() + " " + part.getValueQuantity().getCode())
        .containsExactly("319 Hz");
    assertThat(FindingCodec.read(observation)).isEqualTo(WHEEZE.withPitch(319.0));
    assertThat(FindingCodec.read(FindingCodec.write(WHEEZE, true))).isEqualTo(WHEEZE);
  }

  @Test
  void goesWhenTheWheezeIsWithheldOrOverruled() {
    Observation observation = FindingCodec.write(WHEEZE.withPitch(300.0), true);
    FindingCodec.overrule(observation, Sound.WHEEZE, Verdict.NOT_DETECTED);

    assertThat(((SoundFinding) FindingCodec.read(observation)).pitchHz()).isNull();
    assertThat(WHEEZE.withPitch(300.0).withheld().pitchHz()).isNull();
  }

  @Test
  void onlyALowOneIsLikenedToARhonchusAndTheConclusionStays() {
    assertThat(detail(125)).endsWith("Pitch 125 Hz: low-pitched, like a rhonchus.");
    assertThat(detail(320)).endsWith("Pitch 320 Hz.");
    assertThat(Wording.conclusion(analysis(125))).isEqualTo(Wording.conclusion(analysis(320)));
  }

  private static String detail(double hz) {
    return Wording.rows(analysis(hz)).get(1).detail();
  }

  private static Analysis analysis(double hz) {
    MethodResult result =
        new MethodResult(
            new ModelVersion("auscultnet", "0".repeat(64)),
            List.of(SignalQuality.ADEQUATE, WHEEZE.withPitch(hz)));
    return new Analysis(10, List.of("auscultnet"), BALANCED, "cpu", List.of(result));
  }
}
