package dev.auscult.methods.auscultnet;

import static dev.auscult.methods.auscultnet.FrameScores.FRAME_SECONDS;

import dev.auscult.analysis.Interval;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The breath cycles of a recording. The network gives the phase of the breath in each frame;
 * dynamic programming cuts time into the cycles whose steadily turning phase agrees best with it.
 *
 * @param perMinute from the cycles that lie wholly inside the recording; NaN under two of them
 * @param confidence the agreement of the phases, less the unevenness of the cycles; at most 1
 */
public record Breaths(List<Interval> cycles, double perMinute, double confidence) {
  /** The lengths tried, in frames: from 94 breaths a minute down to 7.5, about 4 % apart. */
  private static final int[] LENGTHS =
      IntStream.iterate(10, length -> length <= 125, length -> length + Math.max(1, length / 20))
          .toArray();

  private static final float[][] COSINES = templates(0);
  private static final float[][] SINES = templates(-Math.PI / 2);

  /** A cycle must explain this many frames' worth of phase, or it is not worth a cut. */
  private static final double COST_OF_A_CYCLE = 1;

  private static final double LEAST_VISIBLE_SHARE = 0.4;

  public static Breaths find(FrameScores scores) {
    int frames = scores.frames();
    float[] cosine = centred(scores.of(Head.PHASE_COSINE));
    float[] sine = centred(scores.of(Head.PHASE_SINE));
    // Indexed by the frame at which the last cycle ends, which may lie past the recording's end.
    double[] best = new double[frames + LENGTHS[LENGTHS.length - 1]];
    int[] lastLength = new int[best.length];
    Arrays.fill(best, Double.NEGATIVE_INFINITY);
    int finish = frames;
    for (int end = 1; end < best.length; end++) {
      for (int k = 0; k < LENGTHS.length; k++) {
        int start = end - LENGTHS[k];
        if (start >= frames) {
          continue;
        }
        float agreement = 0;
        for (int t = Math.max(0, start); t < Math.min(frames, end); t++) {
          agreement += cosine[t] * COSINES[k][t - start] + sine[t] * SINES[k][t - start];
        }
        double total = (start > 0 ? best[start] : 0) + agreement - COST_OF_A_CYCLE;
        if (total > best[end]) {
          best[end] = total;
          lastLength[end] = LENGTHS[k];
        }
      }
      finish = end > frames && best[end] > best[finish] ? end : finish;
    }
    return trace(lastLength, finish, frames, best[finish] / frames);
  }

  private static Breaths trace(int[] lastLength, int finish, int frames, double agreement) {
    List<Interval> cycles = new ArrayList<>();
    List<Integer> whole = new ArrayList<>();
    for (int end = finish; end > 0; end -= lastLength[end]) {
      int from = Math.max(0, end - lastLength[end]);
      int to = Math.min(frames, end);
      if (to - from >= LEAST_VISIBLE_SHARE * lastLength[end]) {
        cycles.add(new Interval(from * FRAME_SECONDS, to * FRAME_SECONDS));
      }
      if (to - from == lastLength[end]) {
        whole.add(lastLength[end]);
      }
    }
    Collections.reverse(cycles);
    if (whole.size() < 2) {
      return new Breaths(cycles, Double.NaN, -1);
    }
    double mean = whole.stream().mapToInt(length -> length).average().orElseThrow();
    double unevenness =
        whole.stream().mapToDouble(length -> Math.abs(length / mean - 1)).average().orElseThrow();
    return new Breaths(cycles, 60 / (mean * FRAME_SECONDS), agreement - unevenness);
  }

  private static float[] centred(float[] logits) {
    float[] values = new float[logits.length];
    for (int t = 0; t < values.length; t++) {
      values[t] = (float) (2 * FrameScores.sigmoid(logits[t]) - 1);
    }
    return values;
  }

  private static float[][] templates(double shift) {
    float[][] templates = new float[LENGTHS.length][];
    for (int k = 0; k < LENGTHS.length; k++) {
      templates[k] = new float[LENGTHS[k]];
      for (int t = 0; t < LENGTHS[k]; t++) {
        templates[k][t] = (float) Math.cos(2 * Math.PI * (t + 0.5) / LENGTHS[k] + shift);
      }
    }
    return templates;
  }
}
