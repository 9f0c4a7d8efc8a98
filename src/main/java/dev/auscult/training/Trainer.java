package dev.auscult.training;

import dev.auscult.digest.Sha256;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Learner;
import dev.auscult.network.Network;
import dev.auscult.network.Weights;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.ToDoubleFunction;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;

/**
 * Fits a network and keeps the epoch that validation likes best. It checkpoints after each epoch,
 * and the same command run again goes on from there, to the same weights.
 */
public final class Trainer {
  /** Copying the weights out costs time, so the average is fed only every few steps. */
  private static final int AVERAGING_INTERVAL = 5;

  private final Run run;
  private final Lesson lesson;
  private final Schedule schedule;
  private final ToDoubleFunction<Weights> validation;
  private final boolean keepsLast;

  private Trainer(Run run, Lesson lesson, ToDoubleFunction<Weights> validation, boolean keepsLast) {
    this.validation = validation;
    this.keepsLast = keepsLast;
    this.run = run;
    this.lesson = lesson;
    this.schedule = lesson.schedule();
  }

  public static Fit fit(Run run, Lesson lesson) {
    ToDoubleFunction<Weights> validation =
        weights -> {
          try (Network network = new FrozenNetwork(lesson.architecture(), weights, run.compute())) {
            return lesson.validation().applyAsDouble(network);
          }
        };
    return new Trainer(run, lesson, validation, false).fit();
  }

  /**
   * Keeps the last epoch, so that held-out patients choose nothing and their scores stay unbiased.
   *
   * @param progress scores each epoch's weights for the learning curve, in place of the lesson's
   *     validation
   */
  public static Fit fitToEnd(Run run, Lesson lesson, ToDoubleFunction<Weights> progress) {
    Fit fit = new Trainer(run, lesson, progress, true).fit();
    return new Fit(fit.weights(), fit.curve(), true);
  }

  private Fit fit() {
    Path file = checkpointFile();
    Checkpoint checkpoint =
        Checkpoint.read(file)
            .orElse(new Checkpoint(Weights.NONE, Weights.NONE, new Fit(Weights.NONE, List.of())));
    int done = checkpoint.fit().curve().size();
    if (done > 0) {
      System.err.println(lesson.name() + ": resuming after epoch " + done + " from " + file);
    }
    if (finished(checkpoint.fit())) {
      return checkpoint.fit();
    }
    try (Learner learner =
            new Learner(
                lesson.architecture(),
                lesson.loss(),
                lesson.l2(),
                lesson.start(),
                run.seed(),
                run.compute());
        ProgressBar bar = progressBar(done)) {
      if (done > 0) {
        learner.restore(checkpoint.state());
      }
      while (!finished(checkpoint.fit())) {
        checkpoint = nextEpoch(learner, checkpoint, bar);
        checkpoint.write(file);
      }
    }
    return checkpoint.fit();
  }

  private Checkpoint nextEpoch(Learner learner, Checkpoint last, ProgressBar bar) {
    long started = System.nanoTime();
    List<Fit.Epoch> curve = new ArrayList<>(last.fit().curve());
    Weights average = last.average();
    double loss = 0;
    CompletableFuture<Batch> next = drawAhead(curve.size() * schedule.stepsPerEpoch() + 1);
    for (int i = 1; i <= schedule.stepsPerEpoch(); i++) {
      int step = curve.size() * schedule.stepsPerEpoch() + i;
      Batch batch = await(next);
      if (i < schedule.stepsPerEpoch()) {
        next = drawAhead(step + 1);
      }
      double rate =
          schedule.rate().applyAsDouble((step - 0.5) / schedule.steps()) * schedule.slowdown(curve);
      loss += learner.step(batch.inputs(), batch.targets(), rate, step) / schedule.stepsPerEpoch();
      if (!Double.isFinite(loss)) {
        throw new IllegalArgumentException(
            lesson.name() + " diverged at step " + step + ". Lower the learning rate.");
      }
      if (schedule.averagingSteps() > 0 && step % AVERAGING_INTERVAL == 0) {
        // The window grows with the run, so that the random first weights are soon forgotten.
        float share = AVERAGING_INTERVAL / Math.min(schedule.averagingSteps(), step / 4f);
        average = share >= 1 ? learner.weights() : average.towards(learner.weights(), share);
      }
      bar.step();
    }
    Weights weights = average.byName().isEmpty() ? learner.weights() : average;
    double score = validation.applyAsDouble(weights);
    Fit.Epoch epoch =
        new Fit.Epoch(curve.size() + 1, loss, score, (System.nanoTime() - started) / 1e9);
    curve.add(epoch);
    bar.setExtraMessage(
        String.format(
            Locale.ROOT, "epoch %d loss %.4f validation %.4f", epoch.number(), loss, score));
    Fit fit = new Fit(weights, curve, keepsLast);
    return new Checkpoint(
        learner.state(),
        average,
        fit.best().equals(epoch) ? fit : new Fit(last.fit().weights(), curve));
  }

  /** Draws while the network learns. No two draws overlap, and none overlaps validation. */
  private CompletableFuture<Batch> drawAhead(int step) {
    return CompletableFuture.supplyAsync(() -> batch(step));
  }

  private static Batch await(CompletableFuture<Batch> drawn) {
    try {
      return drawn.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  private Batch batch(int step) {
    long seed = new SplittableRandom(run.seed() * 1_000_003 + step).nextLong();
    return lesson.batches().apply(new Random(seed));
  }

  private boolean finished(Fit fit) {
    int done = fit.curve().size();
    return done >= schedule.epochs()
        || (done > 0 && done - fit.best().number() >= schedule.patience());
  }

  /** Named for all that decides the result, so that no run resumes from another's checkpoint. */
  private Path checkpointFile() {
    Batch first = batch(1);
    String identity =
        List.of(
                run.description(),
                run.corpus().development().stream().map(Trainer::identity).toList(),
                List.of(schedule.epochs(), schedule.stepsPerEpoch(), schedule.averagingSteps()),
                List.of(schedule.rate().applyAsDouble(0.5), lesson.l2()),
                FrozenNetwork.initialWeights(lesson.architecture(), 0).count(),
                lesson.start().byName().values().stream()
                    .map(tensor -> Arrays.hashCode(tensor.values()))
                    .toList(),
                Arrays.hashCode(first.inputs().values()),
                Arrays.hashCode(first.targets().values()))
            .toString();
    String hash = Sha256.hex(identity).substring(0, 12);
    try {
      return Files.createDirectories(run.work())
          .resolve(lesson.name().replaceAll("[^\\w.-]+", "-") + "-" + hash + ".checkpoint");
    } catch (IOException e) {
      throw new UncheckedIOException("The folder " + run.work() + " cannot be made", e);
    }
  }

  @SuppressWarnings("SystemConsoleNull") // Console.isTerminal came with Java 22.
  private ProgressBar progressBar(int epochsDone) {
    return new ProgressBarBuilder()
        .setTaskName(lesson.name())
        .setInitialMax(schedule.steps())
        .startsFrom((long) epochsDone * schedule.stepsPerEpoch(), java.time.Duration.ZERO)
        .setStyle(ProgressBarStyle.ASCII)
        .setUpdateIntervalMillis(System.console() == null ? 15_000 : 500)
        .setConsumer(new ProgressLines(System.err, System.console() != null))
        .build();
  }

  /** A hospital corrects its labels between runs, and its files keep their names. */
  private static String identity(Example example) {
    return example.dataset() == Dataset.LOCAL
        ? List.of(example.name(), example.patientId(), example.marking(), example.sounds())
            .toString()
        : example.name();
  }
}
