package dev.auscult.methods.bigru;

import dev.auscult.analysis.Interval;
import dev.auscult.audio.Recording;
import dev.auscult.dsp.Frames;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.Network;
import dev.auscult.network.Probabilities;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The probability of a continuous sound in each 32 ms step, and the events that follow from it.
 *
 * @param filtered the high-passed recording
 */
record WheezeTrack(Recording filtered, float[] probabilities) {
  private static final double MERGE_GAP_SECONDS = 0.5;
  private static final double MERGE_PITCH_HZ = 25;
  private static final double SHORTEST_SECONDS = 0.05;

  static WheezeTrack of(Network network, Recording recording) {
    Recording filtered = BigruFeatures.highPassed(recording.samples());
    float[][] answers =
        BigruFeatures.windows(filtered).stream()
            .map(BigruFeatures::of)
            .map(frames -> FloatTensor.ofRows(frames, frames.length, frames[0].length, 1))
            .map(input -> network.predict(List.of(input)).get(0).values())
            .toArray(float[][]::new);
    return new WheezeTrack(
        filtered, Arrays.copyOf(Frames.flatten(answers), BigruFeatures.steps(filtered)));
  }

  /** Whether the middle of a step lies in one of these events. */
  static boolean covers(List<Interval> events, int step) {
    return coversMoment(events, (step + 0.5) * BigruFeatures.STEP_SECONDS);
  }

  static boolean coversMoment(List<Interval> events, double seconds) {
    return events.stream()
        .anyMatch(event -> event.startSeconds() <= seconds && seconds < event.endSeconds());
  }

  /** The highest probability that holds for two steps, the least that makes an event. */
  double peak() {
    return peak(0, probabilities.length);
  }

  /** The {@link #events(double)} in which the network is at some point sure enough. */
  List<Interval> events(Thresholds thresholds) {
    return events(thresholds.step()).stream()
        .filter(
            event ->
                peak(step(event.startSeconds()), step(event.endSeconds()))
                    >= thresholds.confirming())
        .toList();
  }

  private static int step(double seconds) {
    return (int) Math.round(seconds / BigruFeatures.STEP_SECONDS);
  }

  private double peak(int from, int to) {
    double peak = 0;
    for (int i = from + 1; i < to; i++) {
      peak = Math.max(peak, Math.min(probabilities[i - 1], probabilities[i]));
    }
    return peak;
  }

  /** Runs at or above the threshold, joined where they are close in time and pitch, less bursts. */
  List<Interval> events(double threshold) {
    List<Interval> events = new ArrayList<>();
    for (Interval run : runs(threshold)) {
      int last = events.size() - 1;
      if (last >= 0 && continues(events.get(last), run)) {
        events.set(last, new Interval(events.get(last).startSeconds(), run.endSeconds()));
      } else {
        events.add(run);
      }
    }
    events.removeIf(event -> event.durationSeconds() < SHORTEST_SECONDS);
    return events;
  }

  private List<Interval> runs(double threshold) {
    List<Interval> runs = new ArrayList<>();
    int start = 0;
    for (int i = 0; i <= probabilities.length; i++) {
      if (i == probabilities.length || probabilities[i] < threshold) {
        if (i > start) {
          runs.add(new Interval(seconds(start), seconds(i)));
        }
        start = i + 1;
      }
    }
    return runs;
  }

  private double seconds(int step) {
    return Math.min(filtered.durationSeconds(), step * BigruFeatures.STEP_SECONDS);
  }

  private boolean continues(Interval earlier, Interval later) {
    return later.startSeconds() - earlier.endSeconds() < MERGE_GAP_SECONDS
        && Math.abs(peakHz(earlier) - peakHz(later)) < MERGE_PITCH_HZ;
  }

  private double peakHz(Interval event) {
    float[] samples = filtered.between(event.startSeconds(), event.endSeconds());
    return Probabilities.highest(Frames.mean(BigruFeatures.STFT.power(samples)))
        * BigruFeatures.BIN_HZ;
  }
}
