package dev.auscult.methods.bigru;

import static dev.auscult.methods.bigru.BigruFeatures.STEP_SECONDS;
import static dev.auscult.methods.bigru.BigruNetwork.TRAINING_FRAMES;

import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import dev.auscult.audio.Recording;
import dev.auscult.dsp.Resampler;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Loss;
import dev.auscult.network.Network;
import dev.auscult.network.Weights;
import dev.auscult.training.Batch;
import dev.auscult.training.Fit;
import dev.auscult.training.Lesson;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Trainer;
import dev.auscult.training.classification.Sampler;
import dev.auscult.training.data.DataException;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.Split;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Fits a variant to 2 s crops, and chooses its thresholds. */
final class BigruTraining {
  private static final int STEPS = TRAINING_FRAMES / 2;
  private static final int VALIDATION_FOLDS = 6;
  private static final int VALIDATION_RECORDINGS_PER_KIND = 50;
  private static final double SHARE_AT_AN_EVENT = 0.45;
  private static final double SHARE_WITHOUT_EVENTS = 0.35;
  private static final int PLATEAU_EPOCHS = 10;
  private static final int PATIENCE = 50;

  /** A recording is played as if it had been made at one of these rates, which moves its pitch. */
  private static final List<Integer> RATES = List.of(3400, 3600, 3800, 4000, 4200, 4400, 4800);

  /** A fitted network with its thresholds, and the validation recordings that chose them. */
  record Trained(Fit fit, Thresholds thresholds, Detections validation) {}

  private final Run run;
  private final Schedule schedule;
  private final int batchSize;
  private final Split split;
  private final List<Example> withEvents;
  private final List<Example> withoutEvents;
  private final List<Example> validation;

  BigruTraining(Run run, Schedule schedule, int batchSize) {
    this.run = run;
    this.schedule = schedule.slowingAfter(PLATEAU_EPOCHS).withPatience(PATIENCE);
    this.batchSize = batchSize;
    this.split =
        Split.byPatient(
                marked(run.corpus().development()),
                VALIDATION_FOLDS,
                one -> Boolean.toString(one.holds(Sound.WHEEZE)),
                run.seed())
            .get(0);
    this.withEvents = holding(split.training(), true);
    this.withoutEvents = holding(split.training(), false);
    if (withEvents.isEmpty() || holding(split.heldOut(), true).isEmpty()) {
      throw new DataException(
          "Too few patients have a marked wheeze to train and validate: six are enough.");
    }
    List<Example> heldOut = new ArrayList<>(split.heldOut());
    Collections.shuffle(heldOut, new Random(run.seed()));
    this.validation =
        Stream.of(true, false)
            .flatMap(kind -> holding(heldOut, kind).stream().limit(VALIDATION_RECORDINGS_PER_KIND))
            .toList();
  }

  /** The recordings whose sounds are timed, of which there must be some. */
  static List<Example> marked(List<Example> examples) {
    List<Example> marked =
        examples.stream()
            .filter(one -> one.marking() == Example.Marking.EVENTS && one.labelled())
            .toList();
    if (marked.isEmpty()) {
      throw new DataException(
          "This step needs recordings with timed sounds, in the layout of SPRSound or HF_Lung. The"
              + " data has none on this side of its split.");
    }
    return marked;
  }

  static List<Example> holding(List<Example> examples, boolean wheeze) {
    return examples.stream().filter(one -> one.holds(Sound.WHEEZE) == wheeze).toList();
  }

  Split split() {
    return split;
  }

  Trained fit(BigruNetwork variant) {
    Fit fit =
        Trainer.fit(
            run,
            new Lesson(
                variant.setting(),
                variant,
                Loss.SIGMOID_CROSS_ENTROPY,
                0,
                Weights.NONE,
                schedule,
                random -> Batch.of(Stream.generate(() -> crop(random)).limit(batchSize).toList()),
                network -> Detections.of(network, run.corpus(), validation).segmentRoc().area()));
    try (Network network = new FrozenNetwork(variant, fit.weights(), run.compute())) {
      // The paper takes the best accuracy, but where events are rare that is to find none at all.
      Detections heard = Detections.of(network, run.corpus(), split.heldOut());
      return new Trained(fit, heard.bestThresholds(), heard);
    }
  }

  private Batch crop(Random random) {
    double kind = random.nextDouble();
    boolean clear = kind < SHARE_WITHOUT_EVENTS && !withoutEvents.isEmpty();
    Example example = Sampler.uniform(clear ? withoutEvents : withEvents).draw(random);
    int rate = Sampler.uniform(RATES).draw(random);
    double stretch = Recording.SAMPLE_RATE / (double) rate;
    List<Interval> events =
        example.events(Sound.WHEEZE).stream()
            .map(one -> new Interval(one.startSeconds() * stretch, one.endSeconds() * stretch))
            .toList();
    float[][] frames = features(example, rate);

    int lastStart = frames.length / 2 - STEPS;
    int start = random.nextInt(lastStart + 1);
    if (kind > 1 - SHARE_AT_AN_EVENT) {
      Interval event = Sampler.uniform(events).draw(random);
      int middle = (int) ((event.startSeconds() + event.endSeconds()) / 2 / STEP_SECONDS);
      start = Math.max(0, Math.min(lastStart, middle - random.nextInt(STEPS)));
    }
    float[] targets = new float[STEPS];
    for (int step = 0; step < STEPS; step++) {
      targets[step] = WheezeTrack.covers(events, start + step) ? 1 : 0;
    }
    float[][] crop = Arrays.copyOfRange(frames, 2 * start, 2 * (start + STEPS));
    return new Batch(
        FloatTensor.ofRows(crop, TRAINING_FRAMES, crop[0].length, 1),
        new FloatTensor(targets, STEPS));
  }

  /** The features of a whole recording, so that a crop is normalised as its window would be. */
  private float[][] features(Example example, int rate) {
    float[] samples =
        Resampler.resample(run.corpus().recording(example).samples(), rate, Recording.SAMPLE_RATE);
    int least = (int) Math.ceil(STEPS * STEP_SECONDS * Recording.SAMPLE_RATE);
    return BigruFeatures.of(
        BigruFeatures.highPassed(Arrays.copyOf(samples, Math.max(least, samples.length)))
            .samples());
  }
}
