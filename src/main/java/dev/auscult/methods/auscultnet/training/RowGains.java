package dev.auscult.methods.auscultnet.training;

import dev.auscult.methods.auscultnet.FrontEnd;
import dev.auscult.network.FloatTensor;
import java.util.Arrays;
import java.util.Random;

/**
 * What each row of frequency of a training window is multiplied by. The front end takes out a
 * device's frequency response, but not how far each band rises above the device's noise. A network
 * could learn the few adult patients by that, so it is varied.
 */
record RowGains(float[] gains) {
  private static final int ROWS = FrontEnd.ROWS;
  private static final int MOST_MASKED_ROWS = ROWS / 6;
  private static final int FADING_ROWS = 4;

  static RowGains draw(Augmentation settings, Random random) {
    float[] gains = new float[ROWS];
    Arrays.fill(gains, 1);
    int masked = random.nextDouble() < settings.masking ? 1 + random.nextInt(MOST_MASKED_ROWS) : 0;
    int first = random.nextInt(ROWS - masked + 1);
    Arrays.fill(gains, first, first + masked, 0);
    if (settings.contrast > 0) {
      varyContrast(gains, settings.contrast, random);
    }
    return new RowGains(gains);
  }

  /** Changes a window in place. */
  void applyTo(FloatTensor window) {
    float[] values = window.values();
    for (int i = 0; i < values.length; i++) {
      values[i] *= gains[i / FrontEnd.CHANNELS % ROWS];
    }
  }

  /** A smooth curve over frequency, and by chance a device that loses the high rows. */
  private static void varyContrast(float[] gains, double spread, Random random) {
    double level = spread * random.nextGaussian();
    double tilt = spread * random.nextGaussian();
    double bend = spread * random.nextGaussian();
    int edge = random.nextInt(4) == 0 ? random.nextInt(ROWS / 3, ROWS) : ROWS;
    for (int row = 0; row < ROWS; row++) {
      double angle = Math.PI * row / (ROWS - 1);
      double left = Math.max(0, Math.min(1, 1 - (row - edge) / (double) FADING_ROWS));
      gains[row] *=
          (float) (left * Math.exp(level + tilt * Math.cos(angle) + bend * Math.cos(2 * angle)));
    }
  }
}
