package dev.auscult.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.analysis.SignalQuality;
import org.junit.jupiter.api.Test;

class TextReportTest {
  @Test
  void putsTheConclusionFirstAndOtherMethodsApart() {
    assertThat(TextReport.of("chest.wav", Examples.everything()))
        .isEqualTo(
            """
            Lung sounds: chest.wav (10.0 s)

              Wheeze detected. No crackles detected.

              Signal quality    Adequate
              Wheeze            Detected. Model's probability 93%. Heard in 20% of the
                                recording: 1.3 to 2.0 s, 5.0 to 6.3 s.
              Crackles          Not detected. Model's probability 4%.
              Breath cycles     3 breaths. 1 normal, 1 with wheeze, 1 with both.
              Respiratory rate  20 a minute

              Other methods, which do not enter the conclusion:
              Wheeze            Not detected (multipath-bigru). Model's probability 20%.
              Disease pattern   COPD (mfcc-cnn). Model's probability 70%. A resemblance for
                                research, not a diagnosis. This model has not beaten a guess
                                from device and age alone.

              Preliminary: made by a model, not reviewed by a clinician.
              Analysed by auscultnet 0123abcd0123, multipath-bigru 0123abcd0123, mfcc-cnn
              0123abcd0123; sensitive operating point.
              Decision support for research use. Not a certified medical device.
            """);
  }

  @Test
  void tellsTheUserWhatToDoAboutAnInadequateRecordingAndQuotesNoProbability() {
    assertThat(TextReport.of("hum.wav", Examples.inadequate(SignalQuality.Problem.MAINS_HUM)))
        .contains("cannot be judged", "Unplug the charger")
        .doesNotContain("%");
  }

  @Test
  void aFileNameCannotControlTheTerminal() {
    assertThat(TextReport.of("a\u001b[2J\n.wav", Examples.everything()))
        .startsWith("Lung sounds: a [2J .wav");
  }
}
