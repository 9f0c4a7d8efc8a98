package dev.auscult.dsp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SmoothFilterBankTest {
  /** A lone bin is the hardest spectrum, as no other hides the error in its weight. */
  @ParameterizedTest
  @ValueSource(ints = {5, 32, 129, 513})
  void eachBinHasItsOwnWeightInBandsOfAnyWidth(int bins) {
    Random random = new Random(bins);
    float[][] weights = new float[40][bins];
    for (float[] band : weights) {
      double centre = random.nextDouble(bins);
      double width = Math.pow(200, random.nextDouble());
      for (int bin = 0; bin < bins; bin++) {
        band[bin] = (float) Math.pow(1 + Math.pow((bin - centre) / width, 2), -2);
      }
    }
    float[][] loneBins = new float[bins][bins];
    for (int bin = 0; bin < bins; bin++) {
      loneBins[bin][bin] = 1;
    }

    float[][] found = new SmoothFilterBank(weights).applyByBin(loneBins);

    for (int band = 0; band < weights.length; band++) {
      for (int bin = 0; bin < bins; bin++) {
        assertThat(found[band][bin]).isCloseTo(weights[band][bin], withinPercentage(5e-4));
      }
    }
  }
}
