package dev.auscult.training.augmentation;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.analysis.Interval;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Synthetic wheezes laid into a real normal recording. The sound then occurs with every device and
 * age, so neither can stand in for it. There is no twin for crackles, because synthetic ones make
 * the network worse at real ones on a device that it has not heard.
 *
 * @param events where they are, in seconds of the crop; at least one
 */
public record WheezeImplant(List<Interval> events) {
  /** Room for one wheeze at the slowest breathing. */
  public static final int LEAST_SAMPLES = 7 * SAMPLE_RATE;

  /**
   * Adds a wheeze to most breaths of {@code samples}, which number {@link #LEAST_SAMPLES} or more.
   */
  public static WheezeImplant into(float[] samples, Random random) {
    double length = samples.length / (double) SAMPLE_RATE;
    double period = random.nextDouble(1.2, 4.5);
    double seconds = random.nextDouble(0.25, 0.4 * period);
    double hz = 110 * Math.pow(7, random.nextDouble());
    double size = Damage.level(samples) * Damage.gain(random.nextDouble(-14, 6));
    List<Interval> events = new ArrayList<>();
    for (double start = random.nextDouble(period);
        start + seconds < length;
        start += period * random.nextDouble(0.9, 1.1)) {
      if (events.isEmpty() || random.nextInt(6) > 0) {
        double end = Math.min(length, start + seconds * random.nextDouble(0.8, 1.2));
        Interval event = new Interval(start, end);
        events.add(event);
        add(samples, event, hz * random.nextDouble(0.9, 1.1), size, random);
      }
    }
    return new WheezeImplant(events);
  }

  public boolean covers(double seconds) {
    return events.stream()
        .anyMatch(event -> seconds >= event.startSeconds() && seconds < event.endSeconds());
  }

  /** A tone that bends and trembles, as a beep does not. */
  private static void add(float[] samples, Interval event, double hz, double size, Random random) {
    int from = (int) (event.startSeconds() * SAMPLE_RATE);
    int length = (int) (event.durationSeconds() * SAMPLE_RATE);
    double slope = random.nextDouble(-0.35, 0.25);
    double arch = random.nextDouble(-0.1, 0.25);
    double overtone = hz < 600 && random.nextBoolean() ? random.nextDouble(0.6) : 0;
    double tremor = 0;
    double angle = 0;
    for (int i = 0; i < length; i++) {
      double x = i / (double) length;
      double swell = 4 * x * (1 - x);
      tremor += 0.004 * (random.nextDouble(-1, 1) * 20 - tremor);
      angle +=
          2 * Math.PI * hz * (1 + slope * (x - 0.5) + arch * swell + 0.03 * tremor) / SAMPLE_RATE;
      double tone = Math.sin(angle) + overtone * Math.sin(2 * angle);
      samples[from + i] += (float) (size * 1.5 * Math.sqrt(swell) * (1 + 0.4 * tremor) * tone);
    }
  }
}
