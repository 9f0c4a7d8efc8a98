package dev.auscult.methods.auscultnet.training;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.methods.auscultnet.FrameScores;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.methods.auscultnet.Windows;
import dev.auscult.network.Architecture;
import dev.auscult.network.Compute;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Initializer;
import dev.auscult.network.Layers;
import dev.auscult.network.Learner;
import dev.auscult.network.Network;
import dev.auscult.network.Weights;
import dev.auscult.training.Batch;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.tensorflow.Operand;
import org.tensorflow.op.Ops;
import org.tensorflow.types.TFloat32;

class EnsembleTest {
  private static final Ensemble ENSEMBLE =
      Ensemble.of(new Layout(List.of(2, 2, 2, 2, 4, Head.COUNT)), 3);
  private static final Compute COMPUTE = new Compute(1, false);

  @Test
  void aMemberLearnsNothingFromItsOwnFoldAndTheOthersDo() {
    Weights before = afterOneStep(1, 2, 3);
    Weights after = afterOneStep(1, 9, 3);

    assertThat(
            before.byName().keySet().stream()
                .filter(name -> !Arrays.equals(before.get(name).values(), after.get(name).values()))
                .map(name -> name.substring(0, name.indexOf('.')))
                .distinct())
        .containsExactly("member0", "member2");
  }

  @Test
  void theAnswerIsTheMeanOfTheMembersAndTheWeightsGiveBackTheLayout() {
    Weights weights = FrozenNetwork.initialWeights(ENSEMBLE, 1);
    float[] mean = new float[Windows.FRAMES * Head.COUNT];
    for (int fold = 0; fold < 3; fold++) {
      float[] answer = answer(ENSEMBLE.without(fold), weights);
      for (int i = 0; i < mean.length; i++) {
        mean[i] += answer[i] / 3;
      }
    }

    assertThat(Ensemble.of(weights)).isEqualTo(ENSEMBLE);
    assertThat(answer(ENSEMBLE, weights)).containsExactly(mean, within(1e-5f));
  }

  @Test
  void onlyACopyThatDisagreesWithItsOriginalIsPenalised() {
    Targets targets = Targets.ofInterference(false, false);
    FloatTensor paired = FloatTensor.stack(List.of(targets.tensor(), targets.forCopy(1).tensor()));
    FloatTensor unrelated = FloatTensor.stack(List.of(targets.tensor(), targets.tensor()));

    assertThat(loss(0, paired)).isEqualTo(loss(0, unrelated));
    // Two sounds, 128 frames and the whole at 0.3 of that, over 129 rows; (p - q)(x - y) each.
    double expected = 2 * 128 * 1.3 / 129 * (FrameScores.sigmoid(1) - 0.5);
    assertThat(loss(1, paired) - loss(1, unrelated)).isCloseTo(expected, within(1e-4));
  }

  /** The loss when every logit of the original is 0, and every one of the copy is {@code logit}. */
  private static double loss(float logit, FloatTensor targets) {
    Architecture shifted =
        new Architecture() {
          @Override
          public long[] inputShape() {
            return new long[] {Windows.FRAMES, Head.COUNT};
          }

          @Override
          public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> input) {
            return layers.bias("shift", input);
          }

          @Override
          public Operand<TFloat32> activate(Ops tf, Operand<TFloat32> logits) {
            return logits;
          }
        };
    FloatTensor logits = FloatTensor.zeros(2, Windows.FRAMES, Head.COUNT);
    Arrays.fill(logits.values(), logits.values().length / 2, logits.values().length, logit);
    try (Learner learner = new Learner(shifted, Targets.loss(false), 0, Weights.NONE, 1, COMPUTE)) {
      return learner.step(logits, targets, 0, 1);
    }
  }

  /** Each fold's windows and targets follow from its seed. */
  private static Weights afterOneStep(int... seeds) {
    Batch batch =
        Ensemble.batch(
            Arrays.stream(seeds)
                .mapToObj(
                    seed ->
                        new Batch(window(seed), Targets.ofInterference(seed > 5, false).tensor()))
                .map(one -> List.of(one, one))
                .toList());
    try (Learner learner =
        new Learner(ENSEMBLE, Targets.loss(false), 0, Weights.NONE, 1, COMPUTE)) {
      learner.step(batch.inputs(), batch.targets(), 0.01, 1);
      return learner.weights();
    }
  }

  private static float[] answer(Ensemble ensemble, Weights weights) {
    try (Network network = new FrozenNetwork(ensemble, weights, COMPUTE)) {
      return network.predict(List.of(window(1))).get(0).values();
    }
  }

  private static FloatTensor window(int seed) {
    return Initializer.GLOROT.draw(new Random(seed), ENSEMBLE.inputShape());
  }
}
