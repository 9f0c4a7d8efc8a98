package dev.auscult.audio;

import java.util.ArrayList;
import java.util.List;

/**
 * A recording without its digital silence: the zeros that a device writes before it connects, in a
 * pause, or after it has stopped.
 *
 * @param sound the rest, closed up
 * @param silences in order of time
 */
public record Audible(Recording sound, List<Silence> silences) {
  /** A stretch that was left out, in the time of the whole recording. */
  public record Silence(double startSeconds, double endSeconds) {
    public double durationSeconds() {
      return endSeconds - startSeconds;
    }
  }

  public Audible {
    silences = List.copyOf(silences);
  }

  /** What the decoder found in the file's own samples, or else what these samples show. */
  public static Audible of(Recording recording) {
    Audible decoded = recording.audible();
    if (decoded != null) {
      return decoded;
    }
    float[] samples = recording.samples();
    SilenceMeter meter = new SilenceMeter(Recording.SAMPLE_RATE);
    meter.accept(samples, samples.length);
    double step = recording.roundingNoise() / Recording.roundingNoise(1, Recording.SAMPLE_RATE);
    List<SilenceMeter.Run> runs = meter.finish(recording, step);
    if (runs.isEmpty()) {
      return new Audible(recording, List.of());
    }
    Channel rest = new Channel(Recording.SAMPLE_RATE, runs);
    rest.accept(samples.clone(), samples.length);
    float[] sound = rest.finish().recording().samples();
    double clipped = recording.clippedFraction() * samples.length / Math.max(1, sound.length);
    return new Audible(
        new Recording(
            sound, Math.min(1, clipped), recording.roundingNoise(), recording.telephoneCodec()),
        silences(runs, Recording.SAMPLE_RATE, 0));
  }

  static List<Silence> silences(List<SilenceMeter.Run> runs, double rate, double offsetSeconds) {
    List<Silence> silences = new ArrayList<>();
    for (SilenceMeter.Run run : runs) {
      silences.add(new Silence(offsetSeconds + run.from() / rate, offsetSeconds + run.to() / rate));
    }
    return silences;
  }
}
