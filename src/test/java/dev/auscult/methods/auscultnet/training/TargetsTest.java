package dev.auscult.methods.auscultnet.training;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import dev.auscult.methods.auscultnet.FrameScores;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.network.Architecture;
import dev.auscult.network.Compute;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Layers;
import dev.auscult.network.Network;
import dev.auscult.network.Weights;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.tensorflow.Operand;
import org.tensorflow.op.Ops;
import org.tensorflow.types.TFloat32;

class TargetsTest {
  private static final int ANSWER = 0;
  private static final int WEIGHT = 1;

  @Test
  void whereAWheezeAndCracklesOverlapBothAreHeard() {
    Targets targets =
        targets(Dataset.HF_LUNG, mark(1, 3, CycleClass.WHEEZE), mark(2, 4, CycleClass.CRACKLE));

    assertThat(at(targets, ANSWER, 1.5, Head.CRACKLES)).isZero();
    assertThat(at(targets, ANSWER, 2.5, Head.CRACKLES)).isOne();
    assertThat(at(targets, ANSWER, 2.5, Head.WHEEZE)).isOne();
  }

  @Test
  void anInspirationAndItsExpirationAreNotTakenForTwoBreaths() {
    Cycle[] marks = {mark(1, 2, CycleClass.NORMAL), mark(2.2, 3, CycleClass.NORMAL)};

    assertThat(at(targets(Dataset.HF_LUNG, marks), WEIGHT, 1.5, Head.PHASE_SINE)).isZero();
    assertThat(at(targets(Dataset.SPRSOUND, marks), WEIGHT, 1.5, Head.PHASE_SINE)).isPositive();
  }

  @Test
  void aWrongLabelOfASoundCostsLittleButOneOfAnyOtherHeadCostsInFull() {
    float[] unheard = errors(-20, 1);
    assertThat(unheard[Head.WHEEZE.ordinal()]).isCloseTo((float) -Math.log(0.12), within(1e-3f));
    assertThat(unheard[Head.USABLE.ordinal()]).isCloseTo(20, within(1e-3f));
    assertThat(errors(20, 0)[Head.CRACKLES.ordinal()])
        .isCloseTo((float) -Math.log(0.03), within(1e-3f));
    assertThat(errors(20, 1)).containsOnly(new float[] {0}, within(1e-3f));
    assertThat(errors(-20, 0)).containsOnly(new float[] {0}, within(1e-3f));
  }

  /** Each head's error, where all give one logit and have one label. */
  private static float[] errors(float logit, float label) {
    Architecture errors =
        new Architecture() {
          @Override
          public long[] inputShape() {
            return new long[] {Head.COUNT};
          }

          @Override
          public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> zeros) {
            return layers.tf().math.add(zeros, layers.tf().constant(logit));
          }

          @Override
          public Operand<TFloat32> activate(Ops tf, Operand<TFloat32> logits) {
            return Targets.doubtedErrors(tf, logits, tf.constant(label));
          }
        };
    try (Network network = new FrozenNetwork(errors, Weights.NONE, Compute.DEFAULT)) {
      return network.predict(List.of(FloatTensor.zeros(Head.COUNT))).get(0).values();
    }
  }

  private static float at(Targets targets, int plane, double seconds, Head head) {
    int row = plane * (Targets.WHOLE + 1) + (int) (seconds / FrameScores.FRAME_SECONDS);
    return targets.tensor().values()[row * Head.COUNT + head.ordinal()];
  }

  private static Cycle mark(double start, double end, CycleClass label) {
    return new Cycle(new Interval(start, end), label);
  }

  private static Targets targets(Dataset dataset, Cycle... marks) {
    Example example =
        new Example(
            dataset,
            Path.of("chest.wav"),
            new Example.Patient("p", null, null),
            "",
            false,
            Example.Marking.EVENTS,
            List.of(marks),
            List.of(Sound.values()),
            Example.Condition.USABLE);
    return Targets.of(example, new Excerpt(new float[0], 0, Excerpt.SAMPLES, 0, 1));
  }
}
