package dev.auscult.lineage;

import static dev.auscult.report.Examples.NO_CRACKLES;
import static dev.auscult.report.Examples.WHEEZE;
import static dev.auscult.report.Examples.analysis;
import static dev.auscult.report.Examples.result;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.analysis.Analysis;
import dev.auscult.analysis.Finding;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.SignalQuality;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.Reading;
import dev.auscult.report.Examples;
import java.util.List;
import org.junit.jupiter.api.Test;

class ComparisonTest {
  @Test
  void aDifferenceFromAnEarlierReaderNamesTheCorrection() {
    Reading joined = Reading.PLAIN.with(Reading.Note.JOINED);
    Analysis old = read(15.4, Reading.UNRECORDED);

    assertThat(
            Comparison.of(old, read(24.6, joined))
                .toParameters()
                .getParameterValue("correction")
                .primitiveValue())
        .contains("version 1", "joined together");
    assertThat(Comparison.of(old, read(15.4, joined)).corrections()).isEmpty();
    assertThat(Comparison.of(read(15.4, joined), read(24.6, joined)).corrections()).isEmpty();
    assertThat(Comparison.ofRefusal(old, "It is damaged.").same()).isFalse();
  }

  private static Analysis read(double seconds, Reading reading) {
    Analysis all = Examples.everything();
    return new Analysis(
        seconds, all.methods(), all.operatingPoint(), "cpu", all.results(), reading);
  }

  @Test
  void anAnalysisIsTheSameAsItself() {
    assertThat(Comparison.of(Examples.everything(), Examples.everything()).same()).isTrue();
  }

  @Test
  void roundingIsWithinTheTolerance() {
    Reproduction answer = compare(WHEEZE, wheeze(Verdict.DETECTED, 0.9317, 2.04));

    assertThat(answer.same()).isTrue();
    assertThat(answer.largestProbabilityDifference()).isBetween(0.0004, 0.0006);
  }

  @Test
  void eachDisagreementIsNamed() {
    assertThat(compare(WHEEZE, wheeze(Verdict.INDETERMINATE, 0.929, 2.1)).differences())
        .containsExactly(
            "wheeze by m: the verdict was DET and is IND",
            "wheeze by m: the probability was 0.9312 and is 0.9290",
            "wheeze by m: number 1's end was 2.0000 and is 2.1000");
  }

  @Test
  void aFindingThatComesOrGoesIsADifference() {
    assertThat(compare(WHEEZE, NO_CRACKLES).differences())
        .containsExactly(
            "wheeze by m was not reported this time", "crackles by m was not reported before");
  }

  @Test
  void anotherQualityIsADifference() {
    SignalQuality hum = new SignalQuality(SignalQuality.Problem.MAINS_HUM);

    assertThat(compare(SignalQuality.ADEQUATE, hum).same()).isFalse();
  }

  @Test
  void aResultStoredWithoutTheRemarkOnItsCodecIsStillReproduced() {
    assertThat(compare(SignalQuality.ADEQUATE, new SignalQuality(null, true)).same()).isTrue();
  }

  private static SoundFinding wheeze(Verdict verdict, double probability, double firstEnd) {
    List<Interval> events = List.of(new Interval(1.25, firstEnd), new Interval(5, 6.25));
    return SoundFinding.of(Sound.WHEEZE, verdict, probability, events, 10);
  }

  private static Reproduction compare(Finding before, Finding after) {
    return Comparison.of(analysis(result("m", before)), analysis(result("m", after)));
  }
}
