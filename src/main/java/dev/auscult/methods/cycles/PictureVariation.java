package dev.auscult.methods.cycles;

import dev.auscult.training.Settings;
import java.util.Arrays;
import java.util.Random;

/**
 * Varies a cycle's picture as another chest or stethoscope would, in the manner of SpecAugment
 * (Park et al. 2019). A picture is its frames one after another, each of so many bands.
 */
public record PictureVariation(int bands) {
  private static final int SHIFT_DIVISOR = 12;
  private static final int MASK_DIVISOR = 6;
  private static final double CONTRAST = 0.25;

  /** What a picture holds where a band is at its median: ln(1 + 1). */
  private static final float AT_MEDIAN = (float) Math.log(2);

  /** Reads the setting {@code variation}. */
  public static boolean chosen(Settings settings) {
    return settings.choice("variation", "on", "off").equals("on");
  }

  /** A copy moved in pitch, changed in contrast, and with some bands flattened. */
  public float[] apply(float[] picture, Random random) {
    int shift = random.nextInt(-bands / SHIFT_DIVISOR, bands / SHIFT_DIVISOR + 1);
    float contrast = (float) Math.exp(random.nextDouble(-CONTRAST, CONTRAST));
    float[] kept = keptShares(random);
    float[] varied = new float[picture.length];
    for (int frame = 0; frame < picture.length; frame += bands) {
      for (int band = 0; band < bands; band++) {
        int from = Math.max(0, Math.min(bands - 1, band + shift));
        varied[frame + band] =
            kept[band] * contrast * picture[frame + from] + (1 - kept[band]) * AT_MEDIAN;
      }
    }
    return varied;
  }

  /** How much of each band is left: a notch, and by chance a device that loses the high bands. */
  private float[] keptShares(Random random) {
    float[] kept = new float[bands];
    Arrays.fill(kept, 1);
    if (random.nextInt(3) == 0) {
      int edge = random.nextInt(bands / 2, bands);
      for (int band = edge; band < bands; band++) {
        kept[band] = Math.max(0, 1 - (band - edge) * 8f / bands);
      }
    }
    int width = random.nextInt(bands / MASK_DIVISOR);
    int start = random.nextInt(bands - width);
    Arrays.fill(kept, start, start + width, 0);
    return kept;
  }
}
