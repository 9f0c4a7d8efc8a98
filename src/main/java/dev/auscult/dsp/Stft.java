package dev.auscult.dsp;

import java.util.Arrays;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.jtransforms.fft.FloatFFT_1D;

/**
 * The short-time Fourier transform, without division by the FFT size. Bin {@code k} lies at {@code
 * k * sampleRate / fftSize} Hz.
 */
public final class Stft {
  /** Frames in a batch: enough to fill vector instructions, and few enough to stay in cache. */
  private static final int BATCH_FRAMES = 256;

  private final float[] taper;
  private final int hop;
  private final int fftSize;
  private final boolean centred;
  private final FloatFFT_1D fft;
  private final @Nullable BatchFft batchFft;

  private Stft(Window window, int length, int hop, int fftSize, boolean centred) {
    if (hop < 1 || length < 1 || length > fftSize || fftSize % 2 != 0) {
      throw new IllegalArgumentException(
          "An STFT needs a positive hop, and an even FFT size that holds the window");
    }
    this.taper = window.periodic(length);
    this.hop = hop;
    this.fftSize = fftSize;
    this.centred = centred;
    this.fft = new FloatFFT_1D(fftSize);
    this.batchFft = BatchFft.supports(fftSize) ? new BatchFft(fftSize) : null;
  }

  /** Frame {@code t} is centred on sample {@code t * hop}, with zeros beyond the signal's ends. */
  public static Stft centred(Window window, int length, int hop, int fftSize) {
    return new Stft(window, length, hop, fftSize, true);
  }

  /** Frame {@code t} starts at sample {@code t * hop}, and only whole frames are kept. */
  public static Stft uncentred(Window window, int length, int hop, int fftSize) {
    return new Stft(window, length, hop, fftSize, false);
  }

  public int bins() {
    return fftSize / 2 + 1;
  }

  /** How many frames a signal of this length gives. */
  public int frames(int samples) {
    if (centred) {
      return 1 + samples / hop;
    }
    return samples < taper.length ? 0 : 1 + (samples - taper.length) / hop;
  }

  /** |X|² as {@code [frame][bin]}. */
  public float[][] power(float[] signal) {
    return mapPower(signal, UnaryOperator.identity());
  }

  /** |X|² through a filter bank, as {@code [frame][band]}, without keeping the spectrogram. */
  public float[][] power(float[] signal, FilterBank bank) {
    return mapPower(signal, bank::applyByBin);
  }

  /** |X| as {@code [frame][bin]}. */
  public float[][] magnitude(float[] signal) {
    return mapPower(signal, Rows::takeRoots);
  }

  /**
   * Gives {@code [frame][band]}. {@code reduce} turns the power of a batch of frames, as {@code
   * [bin][frame]}, into {@code [band][frame]}, and may overwrite it.
   */
  float[][] mapPower(float[] signal, UnaryOperator<float[][]> reduce) {
    float[][] result = new float[frames(signal.length)][];
    if (result.length == 0) {
      return result;
    }
    int batches = (result.length - 1) / BATCH_FRAMES + 1;
    int frames = (result.length - 1) / batches + 1;
    Function<float[], float[][]> power = powerOfBatch(frames);
    float[] excerpt = new float[(frames - 1) * hop + fftSize];
    for (int first = 0; first < result.length; first += frames) {
      copy(signal, first, excerpt);
      float[][] bands = reduce.apply(power.apply(excerpt));
      for (int t = 0; t < Math.min(frames, result.length - first); t++) {
        result[first + t] = Rows.column(bands, t);
      }
    }
    return result;
  }

  /**
   * Reduces each frame's spectrum to a row. The spectrum is a reused buffer in JTransforms' packed
   * layout: DC, Nyquist, then the real and imaginary part of each bin between them.
   */
  float[][] mapSpectra(float[] signal, UnaryOperator<float[]> reduce) {
    float[][] rows = new float[frames(signal.length)][];
    float[] buffer = new float[fftSize];
    for (int t = 0; t < rows.length; t++) {
      copy(signal, t, buffer);
      transform(buffer);
      rows[t] = reduce.apply(buffer);
    }
    return rows;
  }

  private Function<float[], float[][]> powerOfBatch(int frames) {
    if (batchFft == null) {
      return excerpt -> powerFrameByFrame(excerpt, frames);
    }
    BatchFft.Batch batch = batchFft.batch(frames);
    float[] padded = Arrays.copyOf(taper, fftSize);
    return excerpt -> batch.power(excerpt, hop, padded);
  }

  private float[][] powerFrameByFrame(float[] excerpt, int frames) {
    float[][] power = new float[bins()][frames];
    int nyquist = power.length - 1;
    for (int t = 0; t < frames; t++) {
      float[] packed = Arrays.copyOfRange(excerpt, t * hop, t * hop + fftSize);
      transform(packed);
      power[0][t] = packed[0] * packed[0];
      power[nyquist][t] = packed[1] * packed[1];
      for (int k = 1; k < nyquist; k++) {
        power[k][t] = packed[2 * k] * packed[2 * k] + packed[2 * k + 1] * packed[2 * k + 1];
      }
    }
    return power;
  }

  /** Fills {@code excerpt} from the start of a frame on, with zeros beyond the signal's ends. */
  private void copy(float[] signal, int frame, float[] excerpt) {
    int start = frame * hop - (centred ? taper.length / 2 : 0);
    int from = Math.max(0, -start);
    int to = Math.min(excerpt.length, signal.length - start);
    Arrays.fill(excerpt, 0, from, 0);
    System.arraycopy(signal, start + from, excerpt, from, to - from);
    Arrays.fill(excerpt, to, excerpt.length, 0);
  }

  private void transform(float[] frame) {
    for (int n = 0; n < taper.length; n++) {
      frame[n] *= taper[n];
    }
    Arrays.fill(frame, taper.length, fftSize, 0);
    fft.realForward(frame);
  }
}
