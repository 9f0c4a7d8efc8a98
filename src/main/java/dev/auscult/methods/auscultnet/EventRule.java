package dev.auscult.methods.auscultnet;

import static dev.auscult.methods.auscultnet.FrameScores.FRAME_SECONDS;

import dev.auscult.analysis.Interval;
import dev.auscult.network.Manifest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * How frame scores become the stretches in which a sound is heard.
 *
 * @param threshold the frame logit from which a frame is part of an event
 * @param leastFrames shorter events are dropped, unless there is no other
 * @param smoothing the weight of each of a frame's two neighbours in its logit
 */
public record EventRule(double threshold, int leastFrames, double smoothing) {
  private static final String THRESHOLD = "event";
  private static final String LEAST_FRAMES = "event-frames";
  private static final String SMOOTHING = "event-smoothing";

  /** Older bundles give only the threshold. */
  static EventRule read(String prefix, Manifest manifest) {
    return new EventRule(
        manifest.threshold(prefix + THRESHOLD),
        manifest.thresholds().getOrDefault(prefix + LEAST_FRAMES, 3.0).intValue(),
        manifest.thresholds().getOrDefault(prefix + SMOOTHING, 0.0));
  }

  Map<String, Double> thresholds(String prefix) {
    return Map.of(
        prefix + THRESHOLD,
        threshold,
        prefix + LEAST_FRAMES,
        (double) leastFrames,
        prefix + SMOOTHING,
        smoothing);
  }

  /**
   * The runs of frames at or above the threshold. Where the sound is faint throughout, the
   * threshold drops to just under its peak, so that a detected sound can always be pointed to.
   */
  public List<Interval> events(float[] logits) {
    float[] scores = smoothed(logits);
    double level = Math.min(threshold, FrameScores.briefPeak(scores.clone()) - 0.5);
    List<Interval> events = new ArrayList<>();
    int start = 0;
    for (int t = 0; t <= scores.length; t++) {
      if (t == scores.length || scores[t] < level) {
        if (t > start) {
          events.add(new Interval(start * FRAME_SECONDS, t * FRAME_SECONDS));
        }
        start = t + 1;
      }
    }
    List<Interval> longer =
        events.stream()
            .filter(event -> event.durationSeconds() > (leastFrames - 0.5) * FRAME_SECONDS)
            .toList();
    return longer.isEmpty() ? events : longer;
  }

  private float[] smoothed(float[] logits) {
    float[] smoothed = new float[logits.length];
    for (int t = 0; t < logits.length; t++) {
      double neighbours =
          (double) logits[Math.max(0, t - 1)] + logits[Math.min(logits.length - 1, t + 1)];
      smoothed[t] = (float) ((1 - 2 * smoothing) * logits[t] + smoothing * neighbours);
    }
    return smoothed;
  }
}
