package dev.auscult.methods.auscultnet.training;

import static dev.auscult.network.Layers.Padding.SAME;

import dev.auscult.methods.auscultnet.FrontEnd;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.methods.auscultnet.Windows;
import dev.auscult.network.Architecture;
import dev.auscult.network.Layers;
import dev.auscult.network.Weights;
import java.util.List;
import java.util.stream.Stream;
import org.tensorflow.Operand;
import org.tensorflow.op.Ops;
import org.tensorflow.types.TFloat32;

/**
 * One network: a window of 8.2 s to one logit for each {@link Head} every 64 ms.
 *
 * @param channels of the stem, the three blocks and the context layers, and last the number of
 *     heads
 * @param dropout the share of each context layer's inputs that training drops; twice that before
 *     the rows are merged
 */
record Layout(List<Integer> channels, double dropout) implements Architecture {
  static final Layout NARROW = new Layout(List.of(16, 32, 32, 48, 64, Head.COUNT));
  static final Layout WIDE = new Layout(List.of(32, 48, 64, 64, 96, Head.COUNT));

  private static final int FRAMES = Windows.FRAMES;

  Layout(List<Integer> channels) {
    this(channels, 0);
  }

  /** The layout of the weights whose names start with {@code prefix}. */
  static Layout of(Weights weights, String prefix) {
    return new Layout(
        Stream.of("stem", "block1", "block2", "block3", "merge", "heads")
            .map(layer -> (int) weights.get(prefix + layer + ".kernel").shape()[3])
            .toList());
  }

  @Override
  public long[] inputShape() {
    return new long[] {FrontEnd.WINDOW_FRAMES, FrontEnd.ROWS, FrontEnd.CHANNELS};
  }

  @Override
  public Operand<TFloat32> forward(Layers layers, Operand<TFloat32> input) {
    Operand<TFloat32> x = layers.convolve("stem", input, 6, 4, channels.get(0), 2, 1, SAME);
    x = finish(layers, "stem", layers.maxPool(x, 1, 2, SAME)); // 256 × 12
    x = block(layers, "block1", x, channels.get(1), 2, 1); // 128 × 12
    x = block(layers, "block2", x, channels.get(2), 1, 2); // 128 × 6
    x = block(layers, "block3", x, channels.get(3), 1, 2); // 128 × 3
    x = layers.reshape(x, -1, FRAMES, 1, 3L * channels.get(3));
    x = layers.dropout("rows", x, 2 * dropout);
    x = finish(layers, "merge", layers.convolve("merge", x, 1, 1, channels.get(4), 1, 1, SAME));
    for (int dilation : List.of(1, 2, 4, 8, 16)) {
      x =
          layers
              .tf()
              .math
              .add(x, context(layers, layers.dropout("c" + dilation, x, dropout), dilation));
    }
    x = layers.conv("heads", x, 1, channels.get(5), SAME);
    return layers.reshape(x, -1, FRAMES, channels.get(5));
  }

  /** Logits are kept, since windows are blended and frames pooled before any sigmoid. */
  @Override
  public Operand<TFloat32> activate(Ops tf, Operand<TFloat32> logits) {
    return logits;
  }

  private static Operand<TFloat32> block(
      Layers layers, String name, Operand<TFloat32> x, int channels, int poolTime, int poolRows) {
    Operand<TFloat32> convolved = layers.convolve(name, x, 3, 3, channels, 1, 1, SAME);
    return finish(layers, name, layers.maxPool(convolved, poolTime, poolRows, SAME));
  }

  /** A dilated convolution along time, made by folding time into as many columns. */
  private Operand<TFloat32> context(Layers layers, Operand<TFloat32> x, int dilation) {
    String name = "context" + dilation;
    Operand<TFloat32> folded = layers.reshape(x, -1, FRAMES / dilation, dilation, channels.get(4));
    Operand<TFloat32> convolved = layers.convolve(name, folded, 5, 1, channels.get(4), 1, 1, SAME);
    return layers.reshape(finish(layers, name, convolved), -1, FRAMES, 1, channels.get(4));
  }

  private static Operand<TFloat32> finish(Layers layers, String name, Operand<TFloat32> x) {
    return layers.relu(layers.norm(name, x));
  }
}
