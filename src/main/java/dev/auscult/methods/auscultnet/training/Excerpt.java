package dev.auscult.methods.auscultnet.training;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.audio.Recording;
import dev.auscult.methods.auscultnet.FrameScores;
import dev.auscult.methods.auscultnet.FrontEnd;
import dev.auscult.training.data.Example;
import java.util.Random;

/**
 * One window's worth of a recording, played at some speed. One that is too short is played to its
 * end and back, which leaves no click at the join.
 *
 * @param from with {@code to}, the samples that may be used
 */
record Excerpt(float[] source, int from, int to, double start, double speed) {
  static final int SAMPLES = FrontEnd.WINDOW_FRAMES * FrontEnd.HOP;

  static Excerpt draw(Example example, Recording recording, double speed, Random random) {
    int from = 0;
    int to = recording.samples().length - 1;
    if (example.condition() == Example.Condition.REASSEMBLED && !example.marks().isEmpty()) {
      // Outside its cycles such a recording is digital silence, which no stethoscope gives.
      double end = example.marks().get(example.marks().size() - 1).interval().endSeconds();
      to = Math.min(to, (int) (end * SAMPLE_RATE));
      from =
          Math.min(to - 1, (int) (example.marks().get(0).interval().startSeconds() * SAMPLE_RATE));
    }
    double spare = Math.max(0, to - from - SAMPLES * speed);
    return new Excerpt(recording.samples(), from, to, random.nextDouble() * spare, speed);
  }

  /** The time in the recording of the middle of an output frame. */
  double secondsAt(int frame) {
    return position((frame + 0.5) * FrameScores.FRAME_SECONDS * SAMPLE_RATE) / SAMPLE_RATE;
  }

  /** The samples, by Catmull-Rom interpolation. */
  float[] samples() {
    float[] samples = new float[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) {
      double position = position(i);
      int at = (int) position;
      float x = (float) (position - at);
      float a = source[Math.max(from, at - 1)];
      float b = source[at];
      float c = source[Math.min(to, at + 1)];
      float d = source[Math.min(to, at + 2)];
      samples[i] =
          b + 0.5f * x * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a)));
    }
    return samples;
  }

  private double position(double sample) {
    double span = Math.max(1, to - from);
    double travelled = start + sample * speed;
    if (travelled > span) {
      travelled = span - Math.abs(travelled - 2 * span * Math.floor(travelled / (2 * span)) - span);
    }
    return from + travelled;
  }
}
