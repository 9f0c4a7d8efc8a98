package dev.auscult.methods.bigru;

import static dev.auscult.methods.bigru.BigruFeatures.STEP_SECONDS;

import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import dev.auscult.audio.Recording;
import dev.auscult.dsp.Resampler;
import dev.auscult.network.FloatTensor;
import dev.auscult.training.Batch;
import dev.auscult.training.Run;
import dev.auscult.training.augmentation.Damage;
import dev.auscult.training.classification.Sampler;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.InterferenceClip;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Draws training crops: at an event, anywhere, from a clear chest, or of interference alone. */
final class BigruCrops {
  private static final double SHARE_AT_AN_EVENT = 0.4;
  private static final double SHARE_WITHOUT_EVENTS = 0.5;

  /** Of the crops without events. */
  private static final double SHARE_OF_INTERFERENCE = 0.2;

  private static final double SHARE_WITH_BACKGROUND = 0.25;

  /** A recording is played as if it had been made at one of these rates, which moves its pitch. */
  private static final List<Integer> RATES = List.of(3400, 3600, 3800, 4000, 4200, 4400, 4800);

  private final Run run;
  private final int steps;
  private final List<Example> withEvents;
  private final List<Example> withoutEvents;
  private final List<InterferenceClip> clips;
  private final Sampler<InterferenceClip> interference;

  BigruCrops(Run run, List<Example> training, int frames) {
    this.run = run;
    this.steps = frames / 2;
    this.withEvents = BigruTraining.holding(training, true);
    this.withoutEvents = BigruTraining.holding(training, false);
    this.clips = run.interference().clips().stream().filter(clip -> !clip.test()).toList();
    this.interference = Sampler.softened(clips, InterferenceClip::kind, Sampler::uniform);
  }

  List<InterferenceClip> clips() {
    return clips;
  }

  Batch draw(Random random) {
    double kind = random.nextDouble();
    boolean clear = kind < SHARE_WITHOUT_EVENTS && !withoutEvents.isEmpty();
    Example example = Sampler.uniform(clear ? withoutEvents : withEvents).draw(random);
    int rate = Sampler.uniform(RATES).draw(random);
    double stretch = Recording.SAMPLE_RATE / (double) rate;
    List<Interval> events =
        example.events(Sound.WHEEZE).stream()
            .map(one -> new Interval(one.startSeconds() * stretch, one.endSeconds() * stretch))
            .toList();
    float[][] frames = features(heard(example, clear, random), rate);

    int lastStart = frames.length / 2 - steps;
    int start = random.nextInt(lastStart + 1);
    if (kind > 1 - SHARE_AT_AN_EVENT) {
      Interval event = Sampler.uniform(events).draw(random);
      int middle = (int) ((event.startSeconds() + event.endSeconds()) / 2 / STEP_SECONDS);
      start = Math.max(0, Math.min(lastStart, middle - random.nextInt(steps)));
    }
    float[] targets = new float[steps];
    for (int step = 0; step < steps; step++) {
      targets[step] = WheezeTrack.covers(events, start + step) ? 1 : 0;
    }
    float[][] crop = Arrays.copyOfRange(frames, 2 * start, 2 * (start + steps));
    return new Batch(
        FloatTensor.ofRows(crop, crop.length, crop[0].length, 1), new FloatTensor(targets, steps));
  }

  /**
   * The chest, or the chest with a ward's sound behind it, or that sound in place of a clear one.
   */
  private float[] heard(Example example, boolean clear, Random random) {
    float[] chest = run.corpus().recording(example).samples();
    boolean alone = clear && random.nextDouble() < SHARE_OF_INTERFERENCE;
    if (clips.isEmpty() || !(alone || random.nextDouble() < SHARE_WITH_BACKGROUND)) {
      return chest;
    }
    float[] clip = run.interference().recording(interference.draw(random)).samples();
    int first = random.nextInt(clip.length);
    float[] sound = new float[chest.length];
    for (int i = 0; i < sound.length; i++) {
      sound[i] = clip[(first + i) % clip.length];
    }
    if (random.nextBoolean()) {
      sound = Damage.device(sound, random);
    }
    if (alone) {
      return sound;
    }
    float[] mixed = chest.clone();
    Damage.add(mixed, sound, Damage.level(chest), random.nextDouble(-22, -4));
    return mixed;
  }

  /** The features of a whole recording, so that a crop is normalised as its window would be. */
  private float[][] features(float[] recorded, int rate) {
    float[] samples = Resampler.resample(recorded, rate, Recording.SAMPLE_RATE);
    int least = (int) Math.ceil(steps * STEP_SECONDS * Recording.SAMPLE_RATE);
    return BigruFeatures.of(
        BigruFeatures.highPassed(Arrays.copyOf(samples, Math.max(least, samples.length)))
            .samples());
  }
}
