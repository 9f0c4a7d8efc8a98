package dev.auscult.analysis;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Whether and where a sound is heard.
 *
 * @param probability that the recording holds the sound, from 0 to 1
 * @param events in order of time, without overlap
 * @param occupationPercent the share of the recording that the events cover
 * @param pitchHz the dominant frequency of a detected wheeze, where the method measures it
 */
public record SoundFinding(
    Sound sound,
    Verdict verdict,
    double probability,
    List<Interval> events,
    double occupationPercent,
    @Nullable Double pitchHz)
    implements Finding {
  private static final double LOW_PITCH_HZ = 170;

  public SoundFinding {
    events = List.copyOf(events);
  }

  /** A finding without a pitch. */
  public SoundFinding(
      Sound sound,
      Verdict verdict,
      double probability,
      List<Interval> events,
      double occupationPercent) {
    this(sound, verdict, probability, events, occupationPercent, null);
  }

  /** A finding whose occupation follows from its events and the recording's length. */
  public static SoundFinding of(
      Sound sound,
      Verdict verdict,
      double probability,
      List<Interval> events,
      double recordingSeconds) {
    double occupied = events.stream().mapToDouble(Interval::durationSeconds).sum();
    return new SoundFinding(
        sound, verdict, probability, events, Math.min(100, 100 * occupied / recordingSeconds));
  }

  public SoundFinding withPitch(@Nullable Double hz) {
    return new SoundFinding(sound, verdict, probability, events, occupationPercent, hz);
  }

  /** Whether its pitch, in whole hertz as it is reported, is as low as that of most rhonchi. */
  public boolean lowPitched() {
    return pitchHz != null && Math.round(pitchHz) < LOW_PITCH_HZ;
  }

  /** What is left of this finding when the recording is inadequate. */
  public SoundFinding withheld() {
    return new SoundFinding(sound, Verdict.INDETERMINATE, probability, List.of(), 0);
  }

  @Override
  public String code() {
    return sound.code();
  }
}
