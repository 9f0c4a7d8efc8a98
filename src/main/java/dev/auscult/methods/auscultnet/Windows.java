package dev.auscult.methods.auscultnet;

import dev.auscult.audio.Recording;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.Network;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A recording of any length as overlapping windows of the one length that the network knows.
 *
 * @param starts the first output frame of each window
 */
public record Windows(List<FloatTensor> inputs, int[] starts, int frames) {
  /** Frames of the front end to one frame of the network's output. */
  public static final int TIME_POOL = 4;

  /** Output frames in a window. */
  public static final int FRAMES = FrontEnd.WINDOW_FRAMES / TIME_POOL;

  private static final int LEAST_OVERLAP_FRAMES = 16;

  static Windows of(FrontEnd frontEnd, Recording recording) {
    float[][] energies = frontEnd.energies(recording.samples());
    int frames = Math.max(1, energies.length / TIME_POOL);
    int spare = Math.max(0, frames - FRAMES);
    int hops = (int) Math.ceil(spare / (double) (FRAMES - LEAST_OVERLAP_FRAMES));
    int[] starts = IntStream.rangeClosed(0, hops).map(i -> i * spare / Math.max(1, hops)).toArray();
    return new Windows(
        Arrays.stream(starts)
            .mapToObj(start -> frontEnd.window(energies, start * TIME_POOL))
            .toList(),
        starts,
        frames);
  }

  /** Runs the network and blends the windows, trusting each least at its edges. */
  FrameScores score(Network network) {
    List<FloatTensor> outputs = network.predict(inputs);
    int heads = outputs.get(0).values().length / FRAMES;
    float[][] logits = new float[heads][frames];
    float[] weights = new float[frames];
    for (int window = 0; window < starts.length; window++) {
      float[] values = outputs.get(window).values();
      for (int i = 0; i < Math.min(FRAMES, frames); i++) {
        int t = starts[window] + i;
        float weight = Math.min(i + 1, FRAMES - i);
        weights[t] += weight;
        for (int head = 0; head < heads; head++) {
          logits[head][t] += (values[i * heads + head] - logits[head][t]) * weight / weights[t];
        }
      }
    }
    return new FrameScores(logits);
  }
}
