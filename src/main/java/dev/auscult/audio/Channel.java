package dev.auscult.audio;

import dev.auscult.audio.SilenceMeter.Run;
import dev.auscult.dsp.Resampler;
import java.util.List;

/** Streams one channel down to the analysis rate, never holding it at its own, and measures it. */
final class Channel {
  /** A finished channel, with its digital silence counted in samples at its own rate. */
  record Sound(Recording recording, int sampleRate, List<Run> silences) {}

  private final int sampleRate;
  private final List<Run> leftOut;
  private final Resampler resampler;
  private final ClipMeter clips = new ClipMeter();
  private final StepMeter steps = new StepMeter();
  private final SilenceMeter silences;
  private long position;
  private int nextLeftOut;

  /** A channel that skips some runs of samples, given in order of time. */
  Channel(int sampleRate, List<Run> leftOut) {
    this.sampleRate = sampleRate;
    this.leftOut = leftOut;
    this.resampler = new Resampler(sampleRate, Recording.SAMPLE_RATE);
    this.silences = new SilenceMeter(sampleRate);
  }

  /** Takes the next samples, and may overwrite them. */
  void accept(float[] samples, int count) {
    int kept = leftOut.isEmpty() ? count : compact(samples, count);
    position += count;
    clips.accept(samples, kept);
    steps.accept(samples, kept);
    silences.accept(samples, kept);
    resampler.accept(samples, kept);
  }

  Sound finish() {
    Recording recording =
        new Recording(
            resampler.finish(),
            clips.fraction(),
            Recording.roundingNoise(steps.step(), sampleRate));
    return new Sound(recording, sampleRate, silences.finish(recording, steps.step()));
  }

  private int compact(float[] samples, int count) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
      while (nextLeftOut < leftOut.size() && leftOut.get(nextLeftOut).to() <= position + i) {
        nextLeftOut++;
      }
      if (nextLeftOut == leftOut.size() || position + i < leftOut.get(nextLeftOut).from()) {
        samples[kept++] = samples[i];
      }
    }
    return kept;
  }
}
