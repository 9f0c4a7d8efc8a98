package dev.auscult.methods.cochleogram;

import dev.auscult.audio.Recording;
import dev.auscult.dsp.Signals;
import dev.auscult.methods.cycles.Background;
import dev.auscult.methods.cycles.CycleScoring;
import dev.auscult.methods.cycles.CycleTask;
import dev.auscult.methods.cycles.CycleValidation;
import dev.auscult.methods.cycles.MarkedCycle;
import dev.auscult.methods.cycles.PictureVariation;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Loss;
import dev.auscult.network.Network;
import dev.auscult.network.Probabilities;
import dev.auscult.network.Weights;
import dev.auscult.training.Batch;
import dev.auscult.training.Fit;
import dev.auscult.training.Lesson;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Trainer;
import dev.auscult.training.classification.Answer;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.classification.Fold;
import dev.auscult.training.classification.Sampler;
import dev.auscult.training.data.Example;
import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/** Fits the network to one front end's pictures. */
final class CochleogramTraining {
  private static final int BATCH_SIZE = 16;
  private static final int PATIENCE = 10;
  private static final double STRETCH = 0.2;
  private static final float MOST_BLENDED = 0.4f;
  private static final int VALIDATION_FOLDS = 10;

  private final Run run;
  private final FrontEnd frontEnd;
  private final CycleTask task;
  private final Schedule schedule;
  private final CochleogramNetwork architecture;
  private final Map<Example, Background> backgrounds = new HashMap<>();

  // Held softly: the cochleograms of ICBHI and SPRSound take 2 GB, and can be computed again.
  private final Map<MarkedCycle, SoftReference<float[]>> pictures = new HashMap<>();

  CochleogramTraining(Run run, FrontEnd frontEnd, CycleTask task, Schedule schedule) {
    this.run = run;
    this.frontEnd = frontEnd;
    this.task = task;
    this.schedule = schedule.withPatience(PATIENCE);
    this.architecture = frontEnd.network(task.labels().size());
  }

  /** The same on another schedule, with the pictures that have been computed so far. */
  CochleogramTraining on(Run otherRun, Schedule otherSchedule) {
    CochleogramTraining other = new CochleogramTraining(otherRun, frontEnd, task, otherSchedule);
    other.backgrounds.putAll(backgrounds);
    other.pictures.putAll(pictures);
    return other;
  }

  Fit fit(String name, Sampler<MarkedCycle> sampler, boolean varied, List<MarkedCycle> validation) {
    return Trainer.fit(
        run,
        new Lesson(
            name,
            architecture,
            Loss.SOFTMAX_CROSS_ENTROPY,
            0,
            Weights.NONE,
            schedule,
            random ->
                Batch.of(
                    Stream.generate(() -> example(sampler, varied, random))
                        .limit(BATCH_SIZE)
                        .toList()),
            network -> CycleValidation.score(answers(network, validation))));
  }

  /**
   * The paper's protocol: folds drawn over ICBHI's cycles, whatever their patient, with the classes
   * in their natural proportions. Every front end gets the same folds.
   */
  List<Answers> crossValidate(int folds) {
    List<MarkedCycle> cycles = MarkedCycle.in(CycleScoring.icbhi(run.corpus().examples()));
    List<Answers> answers = new ArrayList<>();
    for (Fold<MarkedCycle> fold : folds(cycles, folds)) {
      Fold<MarkedCycle> inner = folds(fold.training(), VALIDATION_FOLDS).get(0);
      String name = frontEnd.setting() + " fold " + (answers.size() + 1);
      Fit fit = fit(name, Sampler.uniform(inner.training()), false, inner.heldOut());
      answers.add(answers(fit.weights(), fold.heldOut()));
    }
    return answers;
  }

  Answers answers(Weights weights, List<MarkedCycle> cycles) {
    try (Network network = new FrozenNetwork(architecture, weights, run.compute())) {
      return answers(network, cycles);
    }
  }

  private Answers answers(Network network, List<MarkedCycle> cycles) {
    List<Answer> answers = new ArrayList<>();
    for (MarkedCycle cycle : cycles) {
      float[] row = network.predict(List.of(frontEnd.padded(picture(cycle)))).get(0).values();
      answers.add(new Answer(cycle.example(), cycle.truth(task), row));
    }
    return new Answers(task.labels(), answers);
  }

  private List<Fold<MarkedCycle>> folds(List<MarkedCycle> cycles, int count) {
    return Fold.ignoringPatients(cycles, count, cycle -> cycle.truth(task), run.seed());
  }

  private Batch example(Sampler<MarkedCycle> sampler, boolean varied, Random random) {
    MarkedCycle cycle = sampler.draw(random);
    float[] picture = picture(cycle);
    if (varied) {
      picture = replayed(picture, random);
      MarkedCycle other = sampler.draw(random);
      if (other.truth(task) == 0) {
        blend(picture, picture(other), random.nextFloat(MOST_BLENDED));
      }
      picture = new PictureVariation(architecture.bands()).apply(picture, random);
    }
    int classes = task.labels().size();
    return new Batch(
        frontEnd.padded(picture),
        new FloatTensor(Probabilities.oneHot(cycle.truth(task), classes), classes));
  }

  /** A copy that starts anywhere in the cycle and goes once round it, a little faster or slower. */
  private float[] replayed(float[] picture, Random random) {
    int bands = architecture.bands();
    int frames = picture.length / bands;
    int first = random.nextInt(frames);
    int length = (int) Math.ceil(frames * Math.exp(random.nextDouble(-STRETCH, STRETCH)));
    float[] copy = new float[length * bands];
    for (int t = 0; t < length; t++) {
      System.arraycopy(
          picture, (first + t * frames / length) % frames * bands, copy, t * bands, bands);
    }
    return copy;
  }

  private static void blend(float[] picture, float[] normal, float share) {
    float[] other = Signals.repeatTo(normal, picture.length);
    for (int i = 0; i < picture.length; i++) {
      picture[i] += share * (other[i] - picture[i]);
    }
  }

  private float[] picture(MarkedCycle cycle) {
    SoftReference<float[]> kept = pictures.get(cycle);
    float[] picture = kept == null ? null : kept.get();
    if (picture == null) {
      Recording recording = run.corpus().recording(cycle.example());
      Background background =
          backgrounds.computeIfAbsent(cycle.example(), key -> frontEnd.background(recording));
      picture = frontEnd.picture(recording, background, cycle.cycle().interval());
      pictures.put(cycle, new SoftReference<>(picture));
    }
    return picture;
  }
}
