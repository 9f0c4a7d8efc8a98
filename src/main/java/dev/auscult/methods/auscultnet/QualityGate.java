package dev.auscult.methods.auscultnet;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.analysis.SignalQuality;
import dev.auscult.analysis.SignalQuality.Problem;
import dev.auscult.audio.Recording;
import dev.auscult.dsp.Frames;
import dev.auscult.dsp.Stft;
import dev.auscult.dsp.Window;
import java.util.Arrays;

/**
 * Decides whether a recording can be judged. Silence, clipping and fixed tones are measured. The
 * rest is the network's call, and the spectrum only helps to name the reason.
 */
final class QualityGate {
  /** 80 dB below full scale: three steps of a 16-bit converter. */
  private static final double SILENT_LEVEL = 1e-4;

  private static final double HEAVY_CLIPPING = 0.1;
  private static final double NOTHING_BUT_TONES = 0.9;
  private static final double EVEN_ODDS = 0;
  private static final int FFT = 1024;
  private static final double BIN_HZ = SAMPLE_RATE / (double) FFT;
  private static final int LOWEST_BIN = 10;
  private static final int NEIGHBOURS = 6;
  private static final double STEADY_SPREAD = 0.6;
  private static final Stft STFT = Stft.uncentred(Window.HANN, FFT, FFT / 2, FFT);

  /** The share of the energy in narrow peaks that never move, and whether they are the mains'. */
  private record Tones(double share, boolean mains) {}

  private QualityGate() {}

  static SignalQuality judge(Recording recording, FrameScores scores, GateRule rule) {
    if (recording.level() < SILENT_LEVEL) {
      return new SignalQuality(Problem.SILENCE);
    }
    boolean coarse = Rounding.coarseness(recording) > 1;
    if (recording.clippedFraction() > HEAVY_CLIPPING) {
      // A signal of two or three levels sits at its own peak without being loud.
      return new SignalQuality(coarse ? Problem.TOO_FEW_BITS : Problem.CLIPPING);
    }

    float[][] power =
        STFT.power(Arrays.copyOf(recording.samples(), Math.max(FFT, recording.samples().length)));
    Tones tones = tones(power);
    if (scores.mean(Head.USABLE) >= rule.usable()
        && !hears(Head.VOICE, scores, rule.voice())
        && tones.share < NOTHING_BUT_TONES) {
      return new SignalQuality(null, recording.telephoneCodec());
    } else if (tones.share < NOTHING_BUT_TONES && hears(Head.VOICE, scores, EVEN_ODDS)) {
      return new SignalQuality(Problem.VOICE);
    } else if (tones.share > 0.5) {
      return new SignalQuality(tones.mains ? Problem.MAINS_HUM : Problem.TONES);
    } else if (coarse) {
      return new SignalQuality(Problem.TOO_FEW_BITS);
    } else if (hears(Head.HEART, scores, EVEN_ODDS)) {
      return new SignalQuality(Problem.HEART_ONLY);
    } else if (hears(Head.VOICE, scores, rule.voice())) {
      return new SignalQuality(Problem.VOICE);
    }
    return new SignalQuality(steady(power) ? Problem.STEADY_NOISE : Problem.NO_BREATHS);
  }

  private static boolean hears(Head head, FrameScores scores, double logit) {
    return scores.has(head) && scores.mean(head) > logit;
  }

  private static Tones tones(float[][] power) {
    float[] spectrum = Frames.mean(power);
    double total = 0;
    double tonal = 0;
    double[] mains = new double[2];
    for (int bin = LOWEST_BIN; bin < spectrum.length; bin++) {
      total += spectrum[bin];
      if (standsOut(spectrum, bin)) {
        tonal += spectrum[bin];
        mains[0] += lowHarmonicOf(50, bin) ? spectrum[bin] : 0;
        mains[1] += lowHarmonicOf(60, bin) ? spectrum[bin] : 0;
      }
    }
    return new Tones(tonal / total, Math.max(mains[0], mains[1]) > tonal / 2);
  }

  /** Above its neighbours on both sides, which a steep slope is not. */
  private static boolean standsOut(float[] spectrum, int bin) {
    float below = Float.MAX_VALUE;
    float above = Float.MAX_VALUE;
    for (int step = 1; step <= NEIGHBOURS; step++) {
      below = Math.min(below, spectrum[bin - step]);
      above = Math.min(above, spectrum[Math.min(spectrum.length - 1, bin + step)]);
    }
    return spectrum[bin] > 20 * Math.max(below, above);
  }

  private static boolean lowHarmonicOf(int mainsHz, int bin) {
    double hz = bin * BIN_HZ;
    return hz < 3.5 * mainsHz && Math.abs(Math.IEEEremainder(hz, mainsHz)) < 1.5 * BIN_HZ;
  }

  /** Whether the loud and the quiet quarter seconds hold much the same energy above 100 Hz. */
  private static boolean steady(float[][] power) {
    double[] levels = new double[power.length];
    for (int t = 0; t < power.length; t++) {
      for (int bin = (int) (100 / BIN_HZ); bin < power[t].length; bin++) {
        levels[t] += power[t][bin];
      }
    }
    Arrays.sort(levels);
    return levels[levels.length / 10] > (1 - STEADY_SPREAD) * levels[levels.length * 9 / 10];
  }
}
