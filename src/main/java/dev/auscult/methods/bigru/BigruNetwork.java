package dev.auscult.methods.bigru;

import dev.auscult.network.Architecture;
import dev.auscult.network.BidirectionalGru;
import dev.auscult.network.Layers;
import dev.auscult.network.Layers.Padding;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.tensorflow.Operand;
import org.tensorflow.op.Ops;
import org.tensorflow.types.TFloat32;
import org.tensorflow.types.TInt32;

/** The paper's six CNN-BiGRUs: from [frames, 193 features, 1] to one value for each two frames. */
enum BigruNetwork implements Architecture {
  PLAIN,
  KERNELS_96,
  KERNELS_128,
  RESIDUAL_1,
  RESIDUAL_2,
  MULTI_PATH;

  private static final int SPECTRUM_BINS = 129;
  private static final int FEATURES = 193;
  private static final int UNITS = 128;

  static BigruNetwork named(String setting) {
    List<String> names = Stream.of(values()).map(BigruNetwork::setting).toList();
    int index = names.indexOf(setting.strip());
    if (index < 0) {
      throw new IllegalArgumentException(
          "There is no variant '%s'. The variants are %s."
              .formatted(setting, String.join(", ", names)));
    }
    return values()[index];
  }

  String setting() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  @Override
  public long[] inputShape() {
    return new long[] {-1, FEATURES, 1};
  }

  /** The same network for learning from crops of one length, over which its loops are unrolled. */
  Architecture unrolledOver(int frames) {
    return new Architecture() {
      @Override
      public long[] inputShape() {
        return BigruNetwork.this.inputShape();
      }

      @Override
      public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> input) {
        return logits(layers, input, frames);
      }

      @Override
      public Operand<TFloat32> activate(Ops tf, Operand<TFloat32> logits) {
        return BigruNetwork.this.activate(tf, logits);
      }
    };
  }

  @Override
  public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> input) {
    return logits(layers, input, 2);
  }

  private Operand<TFloat32> logits(Layers layers, Operand<TFloat32> input, int trainingFrames) {
    Ops tf = layers.tf();
    Operand<TFloat32> maps = featureMaps(layers, input);
    long width = maps.shape().get(2) * maps.shape().get(3);
    Operand<TInt32> batch = tf.gather(tf.shape(input), tf.constant(0), tf.constant(0));
    Operand<TFloat32> x = tf.linalg.transpose(maps, tf.array(1, 0, 2, 3));

    BidirectionalGru gru = new BidirectionalGru(UNITS, trainingFrames / 2);
    x = gru.apply(layers.prefixed("gru1."), x, width);
    x = gru.apply(layers.prefixed("gru2."), x, 2 * UNITS);
    x = layers.relu(layers.dense("dense", layers.reshape(x, -1, 2 * UNITS), 32));
    x = layers.dense("output", x, 1);
    return tf.linalg.transpose(
        tf.reshape(x, tf.stack(List.of(tf.constant(-1), batch))), tf.array(1, 0));
  }

  @Override
  public Operand<TFloat32> activate(Ops tf, Operand<TFloat32> logits) {
    return tf.math.sigmoid(logits);
  }

  private Operand<TFloat32> featureMaps(Layers layers, Operand<TFloat32> x) {
    return switch (this) {
      case PLAIN -> stack(layers, x, 64);
      case KERNELS_96 -> stack(layers, x, 96);
      case KERNELS_128 -> stack(layers, x, 128);
      case RESIDUAL_1 -> pool(layers, residual(layers, "block1.", x));
      case RESIDUAL_2 -> pool(layers, residual(layers, "block2.", residual(layers, "block1.", x)));
      case MULTI_PATH -> {
        Ops tf = layers.tf();
        var groups =
            tf.splitV(x, tf.array(SPECTRUM_BINS, FEATURES - SPECTRUM_BINS), tf.constant(2), 2L);
        yield tf.concat(
            List.of(
                stack(layers.prefixed("spectrum."), groups.output().get(0), 64),
                stack(layers.prefixed("summary."), groups.output().get(1), 64)),
            tf.constant(2));
      }
    };
  }

  private static Operand<TFloat32> stack(Layers layers, Operand<TFloat32> input, int kernels) {
    Operand<TFloat32> x = layers.relu(layers.conv("conv1", input, 6, kernels, Padding.SAME));
    x = layers.norm("norm", layers.conv("conv2", x, 4, kernels, Padding.SAME));
    return pool(layers, x);
  }

  private static Operand<TFloat32> residual(Layers layers, String name, Operand<TFloat32> input) {
    Operand<TFloat32> x = layers.conv(name + "conv1", input, 3, 64, Padding.SAME);
    x = layers.relu(layers.norm(name + "norm", x));
    x = layers.conv(name + "conv2", x, 3, 64, Padding.SAME);
    return layers.relu(layers.tf().math.add(x, input));
  }

  private static Operand<TFloat32> pool(Layers layers, Operand<TFloat32> x) {
    return layers.dropout("pool", layers.relu(layers.maxPool(x, 2, 2, Padding.SAME)), 0.1);
  }
}
