package dev.auscult.dsp;

/**
 * The power spectra of many frames at once, for an FFT size that is a power of two. A row holds one
 * sample, or one bin, of every frame. Each step of the FFT is then a short loop along rows, which
 * the JIT compiles to vector instructions. Longer loops get narrower vectors, and are slower.
 *
 * <p>Even and odd samples are transformed as one complex signal of half the length, and then
 * separated.
 */
final class BatchFft {
  private final int half;
  private final float[] cosines;
  private final float[] sines;

  BatchFft(int size) {
    half = size / 2;
    cosines = new float[half];
    sines = new float[half];
    for (int k = 0; k < half; k++) {
      cosines[k] = (float) Math.cos(Math.PI * k / half);
      sines[k] = (float) -Math.sin(Math.PI * k / half);
    }
  }

  static boolean supports(int size) {
    return size >= 4 && Integer.bitCount(size) == 1;
  }

  /** Working memory for this many frames, for one thread. */
  Batch batch(int frames) {
    return new Batch(frames);
  }

  final class Batch {
    private final float[][] real;
    private final float[][] imaginary;

    private Batch(int frames) {
      real = new float[half + 1][frames];
      imaginary = new float[half + 1][frames];
    }

    /**
     * |X|² as {@code [bin][frame]}, valid until the next call. Frame {@code t} starts at sample
     * {@code t * hop}.
     *
     * @param taper as long as the FFT
     */
    float[][] power(float[] signal, int hop, float[] taper) {
      int shift = Integer.numberOfLeadingZeros(half) + 1;
      for (int m = 0; m < half; m++) {
        int row = Integer.reverse(m) >>> shift;
        load(signal, 2 * m, hop, taper, real[row], imaginary[row]);
      }
      transform(0, half);
      System.arraycopy(real[0], 0, real[half], 0, real[0].length);
      System.arraycopy(imaginary[0], 0, imaginary[half], 0, real[0].length);
      for (int k = 0; k < half / 2; k++) {
        float[] aRe = real[k];
        float[] aIm = imaginary[k];
        float[] bRe = real[half - k];
        float[] bIm = imaginary[half - k];
        sumAndDifference(aRe, bRe);
        sumAndDifference(aIm, bIm);
        // The even samples' bin is now (aRe + i bIm) / 2, and the odd ones' is (aIm - i bRe) / 2.
        butterfly(aRe, bIm, bRe, aIm, sines[k], -cosines[k]);
        square(aRe, bIm, 0.25f);
        square(bRe, aIm, 0.25f);
      }
      square(real[half / 2], imaginary[half / 2], 1);
      return real;
    }

    /** Depth first, so that the small transforms stay in the processor's cache. */
    private void transform(int first, int length) {
      int span = length / 2;
      if (span > 1) {
        transform(first, span);
        transform(first + span, span);
      }
      for (int k = 0; k < span; k++) {
        int a = first + k;
        int b = a + span;
        int turn = k * (half / span);
        butterfly(real[a], imaginary[a], real[b], imaginary[b], cosines[turn], sines[turn]);
      }
    }
  }

  private static void load(
      float[] signal, int sample, int hop, float[] taper, float[] even, float[] odd) {
    float evenWeight = taper[sample];
    float oddWeight = taper[sample + 1];
    for (int t = 0, at = sample; t < even.length; t++, at += hop) {
      even[t] = signal[at] * evenWeight;
      odd[t] = signal[at + 1] * oddWeight;
    }
  }

  /** a, b = a + wb, a - wb, where w = cosine + i sine. */
  private static void butterfly(
      float[] aRe, float[] aIm, float[] bRe, float[] bIm, float cosine, float sine) {
    if (sine != 0 || cosine != 1) {
      rotate(bRe, bIm, cosine, sine);
    }
    sumAndDifference(aRe, bRe);
    sumAndDifference(aIm, bIm);
  }

  private static void rotate(float[] re, float[] im, float cosine, float sine) {
    for (int t = 0; t < re.length; t++) {
      float x = re[t];
      float y = im[t];
      re[t] = x * cosine - y * sine;
      im[t] = x * sine + y * cosine;
    }
  }

  private static void sumAndDifference(float[] a, float[] b) {
    for (int t = 0; t < a.length; t++) {
      float x = a[t];
      float y = b[t];
      a[t] = x + y;
      b[t] = x - y;
    }
  }

  private static void square(float[] re, float[] im, float scale) {
    for (int t = 0; t < re.length; t++) {
      re[t] = (re[t] * re[t] + im[t] * im[t]) * scale;
    }
  }
}
