package dev.auscult.methods.auscultnet.training;

import dev.auscult.network.Architecture;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.Layers;
import dev.auscult.network.Weights;
import dev.auscult.training.Batch;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.tensorflow.Operand;
import org.tensorflow.op.Ops;
import org.tensorflow.types.TFloat32;

/**
 * One network for each fold of the patients. Each learns from the other folds, and the ensemble
 * answers with the mean of their logits.
 *
 * <p>The members learn side by side in one graph, so a window's features are computed once for all
 * who may hear it. A training batch holds as many windows of each fold, fold after fold.
 *
 * @param prefixes what each member's weights are named with, in the order of the folds
 */
record Ensemble(Layout layout, List<String> prefixes) implements Architecture {

  static Ensemble of(Layout layout, int members) {
    return new Ensemble(
        layout, IntStream.range(0, members).mapToObj(i -> "member" + i + ".").toList());
  }

  /** The ensemble that these weights fit. An older bundle's one network has no prefix. */
  static Ensemble of(Weights weights) {
    List<String> prefixes =
        weights.byName().keySet().stream()
            .filter(name -> name.endsWith("stem.kernel"))
            .map(name -> name.replace("stem.kernel", ""))
            .sorted(Comparator.comparingInt(String::length))
            .toList();
    return new Ensemble(Layout.of(weights, prefixes.get(0)), prefixes);
  }

  /** Joins each fold's windows, with targets in the order in which the members answer. */
  static Batch batch(List<List<Batch>> byFold) {
    List<FloatTensor> targets = new ArrayList<>();
    for (int member = 0; member < byFold.size(); member++) {
      for (int fold : foldsLearnedBy(member, byFold.size())) {
        byFold.get(fold).forEach(window -> targets.add(window.targets()));
      }
    }
    return new Batch(
        FloatTensor.stack(byFold.stream().flatMap(List::stream).map(Batch::inputs).toList()),
        FloatTensor.stack(targets));
  }

  /** The member that never heard a fold. */
  Ensemble without(int fold) {
    return new Ensemble(layout, List.of(prefixes.get(fold)));
  }

  @Override
  public long[] inputShape() {
    return layout.inputShape();
  }

  @Override
  public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> input) {
    Ops tf = layers.tf();
    List<Operand<TFloat32>> answers = new ArrayList<>();
    for (int member = 0; member < prefixes.size(); member++) {
      Operand<TFloat32> heard = layers.training() ? learnedBy(member, layers, input) : input;
      answers.add(layout.forward(layers.prefixed(prefixes.get(member)), heard));
    }
    return layers.training()
        ? tf.concat(answers, tf.constant(0))
        : tf.math.mul(tf.math.addN(answers), tf.constant(1f / answers.size()));
  }

  @Override
  public Operand<TFloat32> activate(Ops tf, Operand<TFloat32> logits) {
    return layout.activate(tf, logits);
  }

  private Operand<TFloat32> learnedBy(int member, Layers layers, Operand<TFloat32> input) {
    Ops tf = layers.tf();
    long[] shape = inputShape();
    Operand<TFloat32> others =
        tf.gather(
            layers.reshape(input, prefixes.size(), -1),
            tf.constant(foldsLearnedBy(member, prefixes.size())),
            tf.constant(0));
    return layers.reshape(others, -1, shape[0], shape[1], shape[2]);
  }

  private static int[] foldsLearnedBy(int member, int folds) {
    return IntStream.range(0, folds).filter(fold -> fold != member).toArray();
  }
}
