package dev.auscult.audio;

/**
 * Finds the step between the levels that a stream's samples take. It looks at the samples, since a
 * header does not show that 8 bits were widened on the way.
 */
final class StepMeter {
  private static final int EIGHT_BIT_STEP = 256;

  private int bitsSeen;

  void accept(float[] samples, int count) {
    for (int i = 0; i < count && (bitsSeen & 1) == 0; i++) {
      float scaled = samples[i] * 0x1p15f;
      bitsSeen |= scaled == (int) scaled ? (int) scaled : 1;
    }
  }

  /** As a share of full scale; 0 for a stream that uses 16 bits or more. */
  double step() {
    int step = Integer.lowestOneBit(bitsSeen | EIGHT_BIT_STEP);
    return step == 1 ? 0 : step * 0x1p-15;
  }
}
