package dev.auscult.methods.gammatone;

import dev.auscult.network.Architecture;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.Initializer;
import dev.auscult.network.Layers;
import dev.auscult.network.Layers.Padding;
import dev.auscult.network.Weights;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.tensorflow.Operand;
import org.tensorflow.op.Ops;
import org.tensorflow.types.TFloat32;

/** The paper's networks. Those that take a patch, as [frames, 128 bands, 1], take any width. */
enum GammatoneNetworks implements Architecture {
  C_DNN {
    @Override
    public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> patch) {
      Layers own = layers.prefixed("c-dnn.");
      Operand<TFloat32> x = hidden(own, "dense", trunk(own, patch), 0.3);
      return own.dense("output", x, CLASSES);
    }
  },

  /** From a patch to its embedding of 512 values. */
  ENCODER {
    @Override
    public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> patch) {
      return trunk(layers.prefixed("encoder."), patch);
    }

    @Override
    public Operand<TFloat32> activate(Ops tf, Operand<TFloat32> embedding) {
      return embedding;
    }
  },

  /** The encoder with the decoder that trains it, which always draws a patch of 256 frames. */
  AUTOENCODER {
    @Override
    public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> patch) {
      Layers own = layers.prefixed("decoder.");
      Operand<TFloat32> x = own.relu(own.dense("dense", ENCODER.forward(layers, patch), 32_768));
      x = own.reshape(x, -1, 16, 8, 256);
      for (int channels : new int[] {128, 64, 32, 1}) {
        x = own.relu(TransposedConvolution.apply(own, "up" + channels, x, channels));
      }
      return x;
    }

    @Override
    public Operand<TFloat32> activate(Ops tf, Operand<TFloat32> patch) {
      return patch;
    }
  },

  /** From an embedding to the classes. */
  MLP {
    @Override
    public long[] inputShape() {
      return new long[] {512};
    }

    @Override
    public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> embedding) {
      Layers own = layers.prefixed("mlp.");
      Operand<TFloat32> x = hidden(own, "dense1", embedding, 0.5);
      x = hidden(own, "dense2", x, 0.5);
      return own.dense("output", x, CLASSES);
    }
  },

  /** What is served: the C-DNN's row of four classes, then that of the encoder and its MLP. */
  ENSEMBLE {
    @Override
    public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> patch) {
      Operand<TFloat32> first = C_DNN.forward(layers, patch);
      Operand<TFloat32> second = MLP.forward(layers, ENCODER.forward(layers, patch));
      Ops tf = layers.tf();
      return layers.reshape(tf.concat(List.of(first, second), tf.constant(1)), -1, 2, CLASSES);
    }
  };

  private static final int CLASSES = 4;

  @Override
  public long[] inputShape() {
    return new long[] {-1, 128, 1};
  }

  @Override
  public Operand<TFloat32> activate(Ops tf, Operand<TFloat32> logits) {
    return tf.nn.softmax(logits);
  }

  /**
   * First weights for the C-DNN. A global maximum of normalised values lies near 4, and dropout
   * turns that offset into noise which drowns the first thousand steps. So the last normalisation
   * starts by centring it, and the output starts silent.
   */
  static Weights quietStart() {
    Random unused = new Random(0);
    return new Weights(
        Map.of(
            "c-dnn.block4.after.scale", Initializer.filled(0.5f).draw(unused, new long[] {512}),
            "c-dnn.block4.after.offset", Initializer.filled(-2).draw(unused, new long[] {512}),
            "c-dnn.output.kernel", Initializer.filled(0).draw(unused, new long[] {1024, CLASSES})));
  }

  /** The C-DNN's trunk under the names of the encoder, which can then start from it. */
  static Weights encoderFrom(Weights cDnn) {
    Map<String, FloatTensor> trunk = new TreeMap<>();
    cDnn.byName()
        .forEach(
            (name, value) -> {
              if (name.startsWith("c-dnn.block")) {
                trunk.put(name.replace("c-dnn.", "encoder."), value);
              }
            });
    return new Weights(trunk);
  }

  private static Operand<TFloat32> trunk(Layers layers, Operand<TFloat32> patch) {
    Operand<TFloat32> x = patch;
    x = layers.dropout("drop1", pool(layers, block(layers, "block1.", x, 64)), 0.10);
    x = layers.dropout("drop2", pool(layers, block(layers, "block2.", x, 128)), 0.15);
    x = layers.dropout("drop3", pool(layers, block(layers, "block3.", x, 256)), 0.20);
    return layers.dropout("drop4", layers.globalMax(block(layers, "block4.", x, 512)), 0.25);
  }

  private static Operand<TFloat32> block(
      Layers layers, String name, Operand<TFloat32> input, int channels) {
    Operand<TFloat32> x = layers.norm(name + "before", input);
    x = layers.relu(layers.conv(name + "conv", x, 3, channels, Padding.SAME));
    return layers.norm(name + "after", x);
  }

  private static Operand<TFloat32> pool(Layers layers, Operand<TFloat32> x) {
    return layers.maxPool(x, 2, 2, Padding.VALID);
  }

  private static Operand<TFloat32> hidden(
      Layers layers, String name, Operand<TFloat32> x, double dropout) {
    return layers.dropout(name, layers.relu(layers.dense(name, x, 1024)), dropout);
  }
}
