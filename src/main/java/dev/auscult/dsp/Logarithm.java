package dev.auscult.dsp;

/**
 * The natural logarithm to single precision. {@link Math#log} works to double precision, and was a
 * fifth of the cost of MFCCs.
 */
public final class Logarithm {
  private static final int STEPS = 256;
  private static final float LN_2 = (float) Math.log(2);
  private static final float[] LOGS = new float[STEPS];
  private static final float[] INVERSES = new float[STEPS];

  static {
    for (int i = 0; i < STEPS; i++) {
      LOGS[i] = (float) Math.log(1 + i / (double) STEPS);
      INVERSES[i] = 1f / (STEPS + i) / (1 << 15);
    }
  }

  private Logarithm() {}

  /** For a positive, normal {@code x} = 2^exponent × step × (1 + rest), with rest under 1/256. */
  public static float of(float x) {
    int bits = Float.floatToRawIntBits(x);
    int step = (bits >>> 15) & (STEPS - 1);
    float rest = (bits & 0x7fff) * INVERSES[step];
    return ((bits >>> 23) - 127) * LN_2 + (LOGS[step] + rest * (1 - rest / 2));
  }
}
