package dev.auscult.methods.bigru;

import static dev.auscult.methods.bigru.BigruFeatures.STEP_SECONDS;

import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import dev.auscult.audio.Recording;
import dev.auscult.dsp.Resampler;
import dev.auscult.dsp.Signals;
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
import org.jspecify.annotations.Nullable;

/** Draws training crops: at an event, anywhere, from a clear chest, or of interference alone. */
final class BigruCrops {
  private static final double SHARE_AT_AN_EVENT = 0.4;
  private static final double SHARE_WITHOUT_EVENTS = 0.5;

  /** Of the crops without events. */
  private static final double SHARE_OF_INTERFERENCE = 0.2;

  private static final double SHARE_WITH_BACKGROUND = 0.25;
  private static final double SHARE_WITH_OTHER_CHEST = 0.4;

  /** A recording is played as if it had been made at one of these rates, which moves its pitch. */
  private static final List<Integer> RATES =
      List.of(3000, 3200, 3400, 3600, 3800, 4000, 4200, 4400, 4800, 5200);

  private final Run run;
  private final Teacher teacher;
  private final int steps;
  private final Sampler<Example> withEvents;
  private final @Nullable Sampler<Example> withoutEvents;
  private final List<InterferenceClip> clips;
  private final Sampler<InterferenceClip> interference;

  BigruCrops(Run run, List<Example> training, Teacher teacher, int frames) {
    this.run = run;
    this.teacher = teacher;
    this.steps = frames / 2;
    this.withEvents = byPatient(BigruTraining.holding(training, true));
    List<Example> others = BigruTraining.holding(training, false);
    this.withoutEvents = others.isEmpty() ? null : byPatient(others);
    this.clips = run.interference().clips().stream().filter(clip -> !clip.test()).toList();
    this.interference = Sampler.softened(clips, InterferenceClip::kind, Sampler::uniform);
  }

  List<InterferenceClip> clips() {
    return clips;
  }

  Batch draw(Random random) {
    double kind = random.nextDouble();
    Example example =
        (kind < SHARE_WITHOUT_EVENTS && withoutEvents != null ? withoutEvents : withEvents)
            .draw(random);
    List<Interval> events = example.events(Sound.WHEEZE);
    float[] chest = run.corpus().recording(example).samples();
    boolean alone =
        events.isEmpty() && !clips.isEmpty() && random.nextDouble() < SHARE_OF_INTERFERENCE;
    int rate = Sampler.uniform(RATES).draw(random);
    double stepSeconds = STEP_SECONDS * rate / Recording.SAMPLE_RATE;
    float[][] frames =
        features(alone ? wardSound(chest.length, random) : varied(chest, random), rate);

    int lastStart = frames.length / 2 - steps;
    int start = random.nextInt(lastStart + 1);
    if (kind > 1 - SHARE_AT_AN_EVENT) {
      Interval event = Sampler.uniform(events).draw(random);
      int middle = (int) ((event.startSeconds() + event.endSeconds()) / 2 / stepSeconds);
      start = Math.max(0, Math.min(lastStart, middle - random.nextInt(steps)));
    }
    float[] targets = new float[steps];
    for (int step = 0; step < steps && !alone; step++) {
      double seconds = (start + step + 0.5) * stepSeconds;
      targets[step] = teacher.target(WheezeTrack.coversMoment(events, seconds), example, seconds);
    }
    float[][] crop = Arrays.copyOfRange(frames, 2 * start, 2 * (start + steps));
    return new Batch(
        FloatTensor.ofRows(crop, crop.length, crop[0].length, 1), new FloatTensor(targets, steps));
  }

  private static Sampler<Example> byPatient(List<Example> examples) {
    return Sampler.softened(examples, Example::patientId, Sampler::uniform);
  }

  /** A copy with, each by chance, a clear chest and a ward's sound behind it, on another device. */
  private float[] varied(float[] chest, Random random) {
    float[] mixed = chest.clone();
    if (withoutEvents != null && random.nextDouble() < SHARE_WITH_OTHER_CHEST) {
      Damage.otherChest(
          mixed,
          looped(run.corpus().recording(withoutEvents.draw(random)), mixed.length, random),
          random);
    }
    if (!clips.isEmpty() && random.nextDouble() < SHARE_WITH_BACKGROUND) {
      Damage.add(
          mixed, wardSound(mixed.length, random), Damage.level(chest), random.nextDouble(-22, -4));
    }
    return random.nextBoolean() ? Damage.device(mixed, random) : mixed;
  }

  private float[] wardSound(int length, Random random) {
    float[] sound = looped(run.interference().recording(interference.draw(random)), length, random);
    return random.nextBoolean() ? Damage.device(sound, random) : sound;
  }

  private static float[] looped(Recording recording, int length, Random random) {
    return Signals.looped(recording.samples(), random.nextInt(recording.samples().length), length);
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
