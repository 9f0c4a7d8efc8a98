package dev.auscult.methods.gammatone;

import dev.auscult.analysis.Interval;
import dev.auscult.audio.Recording;
import dev.auscult.dsp.Butterworth;
import dev.auscult.dsp.Gammatonegram;
import dev.auscult.dsp.Signals;
import dev.auscult.dsp.Stft;
import dev.auscult.dsp.Window;
import dev.auscult.methods.cycles.Background;
import dev.auscult.network.FloatTensor;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;

/** Cuts one recording's cycles into gammatonegram patches of [frames, 128 bands, 1]. */
final class Patches {
  static final int FRAMES = 256;
  static final int BANDS = 128;

  private static final int RATE = Recording.SAMPLE_RATE;
  private static final int WINDOW = 800;
  private static final int HOP = 160;
  private static final int FFT = 1024;
  private static final int LOW_HZ = 100;
  private static final Butterworth HIGH_PASS = Butterworth.highPass(4, LOW_HZ, RATE);
  private static final Gammatonegram TRANSFORM =
      new Gammatonegram(
          Stft.uncentred(Window.HAMMING, WINDOW, HOP, FFT), RATE, BANDS, LOW_HZ, RATE / 2.0);

  private final Recording filtered;
  private final Background background;

  Patches(Recording recording) {
    filtered = new Recording(HIGH_PASS.apply(recording.samples()));
    background = Background.of(filtered.samples(), TRANSFORM::apply);
  }

  /** The front end and its fusion, for the manifest. */
  static Map<String, Object> parameters(Fusion fusion) {
    return Map.of(
        "window",
        WINDOW,
        "hop",
        HOP,
        "fftSize",
        FFT,
        "lowHz",
        LOW_HZ,
        "bands",
        BANDS,
        "frames",
        FRAMES,
        "fusion",
        fusion.setting());
  }

  /** The cycle, repeated to fill a whole number of patches that do not overlap. */
  List<FloatTensor> covering(Interval cycle) {
    int samples = (int) (cycle.durationSeconds() * RATE);
    return IntStream.range(0, 1 + samples / (FRAMES * HOP))
        .mapToObj(i -> patch(cycle, i * FRAMES * HOP, FRAMES))
        .toList();
  }

  /** A patch that starts anywhere in the repeated cycle. */
  FloatTensor anywhere(Interval cycle, int frames, Random random) {
    return patch(cycle, (int) (random.nextDouble() * cycle.durationSeconds() * RATE), frames);
  }

  FloatTensor patch(Interval cycle, int firstSample, int frames) {
    float[] once = filtered.between(cycle.startSeconds(), cycle.endSeconds());
    float[] signal = Signals.looped(once, firstSample, WINDOW + (frames - 1) * HOP);
    return FloatTensor.ofRows(background.logAbove(TRANSFORM.apply(signal)), frames, BANDS, 1);
  }
}
