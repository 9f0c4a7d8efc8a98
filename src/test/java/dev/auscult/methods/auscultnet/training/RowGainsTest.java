package dev.auscult.methods.auscultnet.training;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.methods.auscultnet.FrontEnd;
import dev.auscult.network.FloatTensor;
import dev.auscult.training.Settings;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;
import org.junit.jupiter.api.Test;

class RowGainsTest {
  @Test
  void everyChannelOfARowGetsThatRowsGainInEveryFrame() {
    RowGains gains = RowGains.draw(settings("1", "0.2"), new Random(1));
    FloatTensor window = FloatTensor.zeros(2, FrontEnd.ROWS, FrontEnd.CHANNELS);
    Arrays.fill(window.values(), 2);

    gains.applyTo(window);

    int at = 0;
    for (int frame = 0; frame < 2; frame++) {
      for (float gain : gains.gains()) {
        assertThat(Arrays.copyOfRange(window.values(), at, at + FrontEnd.CHANNELS))
            .containsOnly(2 * gain);
        at += FrontEnd.CHANNELS;
      }
    }
    assertThat(gains.gains()).contains(0);
  }

  @Test
  void withBothSettingsAtZeroNothingChanges() {
    assertThat(RowGains.draw(settings("0", "0"), new Random(1)).gains()).containsOnly(1);
  }

  @Test
  void contrastRisesAsOftenAsItFallsAndTheLowestRowIsNeverLost() {
    Random random = new Random(1);
    SummaryStatistics logs = new SummaryStatistics();
    for (int i = 0; i < 4000; i++) {
      logs.addValue(Math.log(RowGains.draw(settings("0", "0.2"), random).gains()[0]));
    }

    assertThat(logs.getMean()).isCloseTo(0, within(0.02));
    assertThat(logs.getStandardDeviation()).isCloseTo(0.2 * Math.sqrt(3), within(0.02));
  }

  private static Augmentation settings(String masking, String contrast) {
    return new Augmentation(new Settings(Map.of("masking", masking, "contrast", contrast)));
  }
}
