package dev.auscult.methods.diseases;

import dev.auscult.dsp.BandScale;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Loss;
import dev.auscult.network.Manifest;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.Network;
import dev.auscult.network.Probabilities;
import dev.auscult.network.Weights;
import dev.auscult.training.Batch;
import dev.auscult.training.Fit;
import dev.auscult.training.Lesson;
import dev.auscult.training.ModelCard;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.Trainer;
import dev.auscult.training.classification.Answer;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.classification.Metric;
import dev.auscult.training.classification.Sampler;
import dev.auscult.training.data.DataException;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.Split;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.util.Precision;

/** Fits one design to diagnosed recordings in ICBHI's layout, computing each picture once. */
public final class DiseaseTraining {
  private static final int VALIDATION_FOLDS = 6;
  private static final String LIMITS =
      """
      Do not use it to diagnose or to screen. In ICBHI the diagnosis goes with the stethoscope and \
      the patient's age, several classes have fewer than ten patients, and the model names one of \
      its classes whatever the patient has. Its probabilities are not calibrated. Its output never \
      enters a report's conclusion. Its Observation says that it has not beaten a guess from device and \
      age, unless its whole validation interval lies above that guess.\
      """;

  /**
   * How a design is trained.
   *
   * @param cropFrames the most frames of a picture that one training example holds
   */
  public record Plan(Schedule schedule, int batchSize, int cropFrames) {}

  /** A recording as it was made, which is version 0, or through one of the augmentations. */
  record Take(Example example, int version) {}

  record Trained(Fit fit, BandScale scale) {}

  private final Run run;
  private final DiseaseDesign design;
  private final Plan plan;
  private final Map<Take, List<float[][]>> pictures = new HashMap<>();

  public DiseaseTraining(Run run, DiseaseDesign design, Plan plan) {
    this.run = run;
    this.design = design;
    this.plan = plan;
  }

  /** Trains on the development patients, and writes the bundle with its card. */
  public void train(Path directory, String summary, String departures) {
    Split split = withValidation(diagnosedIcbhi(run.corpus().development()));
    Trained trained = fit(design.name(), split);
    var frontEnd = new DiseaseDesign.StoredFrontEnd(design.frontEnd(), trained.scale);
    Answers answers = answers(trained.fit.weights(), trained.scale, originals(split.heldOut()));
    Answers guessed = guess(split);
    double margin =
        answers.estimate(Metric.BALANCED_ACCURACY).low() - guessed.score(Metric.BALANCED_ACCURACY);
    Scoreboard validation = new Scoreboard();
    DiseaseProtocols.report(validation, "ICBHI validation", answers, guessed);
    Manifest manifest =
        Manifest.of(
            design.name(),
            frontEnd,
            design.classes(),
            Map.of(DiseaseMethod.MARGIN_OVER_GUESS, Precision.round(margin, 3)),
            run.description());
    new ModelCard(
            ModelBundle.write(directory, manifest, design.architecture(), trained.fit.weights()),
            summary)
        .section("Limits", LIMITS)
        .section("Departures from the paper", departures)
        .data(split.training(), split.heldOut())
        .training(Map.of(design.name(), trained.fit), Answers.VALIDATION_SCORE)
        .validation(validation)
        .write();
  }

  /** The answers of a guess from device and age, on the held-out recordings. */
  Answers guess(Split split) {
    var guess = new DeviceAndAgeGuess(split.training(), design.classes().size(), this::label);
    return new Answers(
        design.classes(),
        split.heldOut().stream()
            .map(one -> new Answer(one, label(one), guess.probabilities(one)))
            .toList());
  }

  Run run() {
    return run;
  }

  DiseaseDesign design() {
    return design;
  }

  /** The index of a recording's class, or -1 when its patient has none of them. */
  int label(Example example) {
    String diagnosis = String.valueOf(example.patient().diagnosis());
    return design.classes().indexOf(design.classOfDiagnosis().getOrDefault(diagnosis, ""));
  }

  List<Example> diagnosed(List<Example> examples, Dataset dataset) {
    return examples.stream().filter(one -> one.dataset() == dataset && label(one) >= 0).toList();
  }

  List<Example> diagnosedIcbhi(List<Example> examples) {
    List<Example> diagnosed = diagnosed(examples, Dataset.ICBHI);
    if (diagnosed.isEmpty()) {
      throw new DataException(
          design.name()
              + " needs recordings in ICBHI's layout, with its lists of diagnoses and of the"
              + " train and test sets. The data has none for this step.");
    }
    return diagnosed;
  }

  List<Split> byPatient(List<Example> examples, int folds) {
    return Split.byPatient(examples, folds, one -> Integer.toString(label(one)), run.seed());
  }

  Split withValidation(List<Example> examples) {
    return byPatient(examples, VALIDATION_FOLDS).get(0);
  }

  List<Take> augmented(List<Example> examples) {
    return examples.stream()
        .flatMap(
            example ->
                IntStream.rangeClosed(0, design.augmentations().size())
                    .mapToObj(version -> new Take(example, version)))
        .toList();
  }

  static List<Take> originals(List<Example> examples) {
    return examples.stream().map(example -> new Take(example, 0)).toList();
  }

  /** Fits with classes, and the patients within each, drawn equally often. */
  Trained fit(String name, Split split) {
    List<Take> takes = augmented(split.training());
    Sampler<Take> sampler =
        Sampler.balanced(takes, take -> label(take.example), take -> take.example.patientId());
    return fit(name, takes, sampler, originals(split.heldOut()));
  }

  Trained fit(String name, List<Take> training, Sampler<Take> sampler, List<Take> validation) {
    BandScale scale =
        BandScale.of(training.stream().flatMap(take -> pictures(take).stream()).toList());
    Lesson lesson =
        new Lesson(
            name,
            design.architecture(),
            Loss.SOFTMAX_CROSS_ENTROPY,
            0,
            Weights.NONE,
            plan.schedule,
            random ->
                Batch.of(
                    Stream.generate(() -> crop(sampler.draw(random), scale, random))
                        .limit(plan.batchSize)
                        .toList()),
            network -> answers(network, scale, validation).trueClassProbability());
    return new Trained(Trainer.fit(run, lesson), scale);
  }

  Answers answers(Weights weights, BandScale scale, List<Take> takes) {
    try (Network network = new FrozenNetwork(design.architecture(), weights, run.compute())) {
      return answers(network, scale, takes);
    }
  }

  private Answers answers(Network network, BandScale scale, List<Take> takes) {
    return new Answers(
        design.classes(),
        takes.stream()
            .map(
                take ->
                    new Answer(
                        take.example,
                        label(take.example),
                        design.probabilities(network, scale, pictures(take))))
            .toList());
  }

  private Batch crop(Take take, BandScale scale, Random random) {
    float[][] picture = Sampler.uniform(pictures(take)).draw(random);
    int frames = Math.min(plan.cropFrames, picture.length);
    int start = random.nextInt(picture.length - frames + 1);
    int classes = design.classes().size();
    return new Batch(
        design.input(scale, Arrays.copyOfRange(picture, start, start + frames)),
        new FloatTensor(Probabilities.oneHot(label(take.example), classes), classes));
  }

  private List<float[][]> pictures(Take take) {
    return pictures.computeIfAbsent(
        take,
        key -> {
          float[] samples = run.corpus().recording(key.example).samples();
          return design.pictures(
              key.version == 0
                  ? samples
                  : design.augmentations().get(key.version - 1).apply(samples));
        });
  }
}
