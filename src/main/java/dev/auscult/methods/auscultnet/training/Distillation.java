package dev.auscult.methods.auscultnet.training;

import dev.auscult.analysis.Sound;
import dev.auscult.methods.auscultnet.AuscultNet;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.network.Architecture;
import dev.auscult.network.Layers;
import dev.auscult.network.Loss;
import dev.auscult.network.Weights;
import dev.auscult.training.Batch;
import dev.auscult.training.Fit;
import dev.auscult.training.Lesson;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Settings;
import dev.auscult.training.Trainer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.tensorflow.Operand;
import org.tensorflow.Output;
import org.tensorflow.op.Ops;
import org.tensorflow.op.core.Unstack;
import org.tensorflow.types.TFloat32;

/**
 * Teaches one network, the student, to answer as the ensemble does (Hinton et al., 2015). Both hear
 * the same damaged windows of all folds (Beyer et al., 2022). No label is used.
 */
record Distillation(Schedule schedule) {
  /** Starts its settings, which can change without training the ensemble again. */
  static final String SETTINGS = "distil";

  /** Softens the teacher's answers, so that the student also learns how sure the teacher is. */
  private static final float TEMPERATURE = 2;

  private static final float OTHER_HEADS_WEIGHT = 0.4f;

  /** While it trains: the student's logits, and behind them the teacher's, which stay fixed. */
  private record SideBySide(Ensemble student, Weights teacher) implements Architecture {
    @Override
    public long[] inputShape() {
      return student.inputShape();
    }

    @Override
    public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> input) {
      Ops tf = layers.tf();
      Operand<TFloat32> own =
          student.layout().forward(layers.prefixed(student.prefixes().get(0)), input);
      Operand<TFloat32> taught = Ensemble.of(teacher).forward(layers.frozen(teacher), input);
      return tf.stack(List.of(own, tf.stopGradient(taught)));
    }

    @Override
    public Operand<TFloat32> activate(Ops tf, Operand<TFloat32> logits) {
      return logits;
    }
  }

  /**
   * Empty unless the settings ask for it.
   *
   * @param ensemble its schedule, from which the student's takes the epoch's length and averaging
   */
  static Optional<Distillation> of(Settings settings, Schedule ensemble) {
    if (settings.choice(SETTINGS, "off", "on").equals("off")) {
      return Optional.empty();
    }
    return Optional.of(
        new Distillation(
            Schedule.cosine(
                    settings.count(SETTINGS + "-epochs", (ensemble.epochs() + 1) / 2),
                    ensemble.stepsPerEpoch(),
                    settings.number(SETTINGS + "-rate", 1.5e-3))
                .averagedOver(ensemble.averagingSteps())));
  }

  /**
   * Trains the student, which starts as the teacher's first member. Its weights are those of an
   * ensemble of one.
   *
   * @param progress scores them for the learning curve
   */
  Fit fit(
      Run run,
      Weights teacher,
      Function<Random, List<Batch>> windows,
      ToDoubleFunction<Weights> progress) {
    Lesson lesson =
        new Lesson(
            AuscultNet.NAME + "-student",
            new SideBySide(Ensemble.of(teacher).without(0), teacher),
            Distillation::loss,
            0,
            teacher,
            schedule,
            windows.andThen(Batch::of),
            sideBySide -> Double.NaN);
    return Trainer.fitToEnd(run, lesson, progress);
  }

  /**
   * The Kullback-Leibler divergence from the teacher, plus the student's own disagreement between a
   * window and its copy. The members learn with that term too.
   */
  static Operand<TFloat32> loss(Ops tf, Operand<TFloat32> both, Operand<TFloat32> targets) {
    List<Output<TFloat32>> logits = tf.unstack(both, 2L, Unstack.axis(0L)).output();
    Operand<TFloat32> student = Targets.withWhole(tf, logits.get(0));
    Operand<TFloat32> softening = tf.constant(1 / TEMPERATURE);
    Operand<TFloat32> teacher = tf.math.mul(Targets.withWhole(tf, logits.get(1)), softening);
    Operand<TFloat32> wanted = tf.math.sigmoid(teacher);
    Operand<TFloat32> divergence =
        tf.math.sub(
            Loss.sigmoidCrossEntropies(tf, tf.math.mul(student, softening), wanted),
            Loss.sigmoidCrossEntropies(tf, teacher, wanted));
    Operand<TFloat32> sum =
        tf.math.add(
            Loss.mean(tf, tf.math.mul(divergence, tf.constant(weights()))),
            Targets.disagreement(tf, student, targets));
    return tf.math.mul(sum, tf.constant((float) Head.COUNT));
  }

  /** {@code [frame][head]}. Softening shrinks the divergence by the square of the temperature. */
  private static float[][] weights() {
    float[][] weights = new float[Targets.WHOLE + 1][Head.COUNT];
    for (int t = 0; t <= Targets.WHOLE; t++) {
      Arrays.fill(weights[t], OTHER_HEADS_WEIGHT * TEMPERATURE * TEMPERATURE);
      for (Sound sound : Sound.values()) {
        weights[t][Head.of(sound).ordinal()] = Targets.soundWeight(t) * TEMPERATURE * TEMPERATURE;
      }
    }
    return weights;
  }
}
