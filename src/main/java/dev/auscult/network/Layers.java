package dev.auscult.network;

import java.util.List;
import org.tensorflow.Operand;
import org.tensorflow.op.Ops;
import org.tensorflow.op.nn.FusedBatchNorm;
import org.tensorflow.types.TFloat32;

/**
 * The layers that networks are written in. Images are [batch, height, width, channels]. A layer's
 * name names its weights, so a second network that uses the name can start from them.
 */
public final class Layers {
  private static final float NORM_EPSILON = 1e-3f;
  private static final float NORM_UPDATE = 0.1f;

  /** Whether a window may hang over the edge. */
  public enum Padding {
    SAME,
    VALID
  }

  private final Ops tf;
  private final Parameters parameters;
  private final String prefix;

  Layers(Ops tf, Parameters parameters, String prefix) {
    this.tf = tf;
    this.parameters = parameters;
    this.prefix = prefix;
  }

  /** TensorFlow's own operations, for anything that has no weights. */
  public Ops tf() {
    return tf;
  }

  /** True in the training graph, false in the one that predicts. */
  public boolean training() {
    return !parameters.frozen();
  }

  /** The same layers with a prefix on every name; the twin of {@link Weights#prefixed}. */
  public Layers prefixed(String more) {
    return new Layers(tf, parameters, prefix + more);
  }

  /** Layers of the same graph that predict with fixed weights, also while the graph trains. */
  public Layers frozen(Weights weights) {
    return new Layers(tf, new Parameters(tf, true, weights, 0), "");
  }

  /** A learned parameter. Those whose name ends in {@code kernel} are subject to weight decay. */
  public Operand<TFloat32> parameter(String name, Initializer initializer, long... shape) {
    return parameters.get(prefix + name, initializer, true, shape);
  }

  /** A square convolution with a bias, stride 1. */
  public Operand<TFloat32> conv(
      String name, Operand<TFloat32> x, int size, int channels, Padding padding) {
    return bias(name, convolve(name, x, size, size, channels, 1, 1, padding));
  }

  /** A convolution without a bias, as normalisation makes one pointless. */
  public Operand<TFloat32> convolve(
      String name,
      Operand<TFloat32> x,
      int height,
      int width,
      int channels,
      long strideDown,
      long strideAcross,
      Padding padding) {
    Operand<TFloat32> kernel =
        parameter(name + ".kernel", Initializer.GLOROT, height, width, channels(x), channels);
    return tf.nn.conv2d(x, kernel, List.of(1L, strideDown, strideAcross, 1L), padding.name());
  }

  public Operand<TFloat32> bias(String name, Operand<TFloat32> x) {
    return tf.nn.biasAdd(x, parameter(name + ".bias", Initializer.filled(0), channels(x)));
  }

  /** A fully connected layer over [batch, features]. */
  public Operand<TFloat32> dense(String name, Operand<TFloat32> x, int units) {
    Operand<TFloat32> kernel = parameter(name + ".kernel", Initializer.GLOROT, channels(x), units);
    return bias(name, tf.linalg.matMul(x, kernel));
  }

  /** Batch normalisation of an image: four values a channel, two of them running statistics. */
  public Operand<TFloat32> norm(String name, Operand<TFloat32> x) {
    long[] shape = {channels(x)};
    Operand<TFloat32> scale = parameter(name + ".scale", Initializer.filled(1), shape);
    Operand<TFloat32> offset = parameter(name + ".offset", Initializer.filled(0), shape);
    Operand<TFloat32> mean =
        parameters.get(prefix + name + ".mean", Initializer.filled(0), false, shape);
    Operand<TFloat32> variance =
        parameters.get(prefix + name + ".variance", Initializer.filled(1), false, shape);
    FusedBatchNorm.Options options = FusedBatchNorm.epsilon(NORM_EPSILON).isTraining(training());
    if (!training()) {
      return tf.nn.fusedBatchNorm(x, scale, offset, mean, variance, options).y();
    }
    Operand<TFloat32> none = tf.constant(new float[0]);
    FusedBatchNorm<TFloat32, TFloat32> norm =
        tf.nn.fusedBatchNorm(x, scale, offset, none, none, options);
    follow(mean, norm.batchMean());
    follow(variance, norm.batchVariance());
    return norm.y();
  }

  public Operand<TFloat32> relu(Operand<TFloat32> x) {
    return tf.nn.relu(x);
  }

  /** Max pooling whose stride is its window. */
  public Operand<TFloat32> maxPool(Operand<TFloat32> x, int height, int width, Padding padding) {
    long[] window = {1, height, width, 1};
    // tf.nn.maxPool makes a MaxPoolV2, which oneDNN does not take over: it doubles a training step.
    return tf.scope()
        .opBuilder("MaxPool", "MaxPool")
        .addInput(x.asOutput())
        .setAttr("ksize", window)
        .setAttr("strides", window)
        .setAttr("padding", padding.name())
        .build()
        .output(0);
  }

  /** The mean of each channel of an image: [batch, channels]. */
  public Operand<TFloat32> globalAverage(Operand<TFloat32> x) {
    return tf.math.mean(x, tf.array(1, 2));
  }

  /** The largest value of each channel of an image: [batch, channels]. */
  public Operand<TFloat32> globalMax(Operand<TFloat32> x) {
    return tf.reduceMax(x, tf.array(1, 2));
  }

  /** Everything but the batch axis as one: [batch, features]. */
  public Operand<TFloat32> flatten(Operand<TFloat32> x) {
    return reshape(x, -1, x.shape().tail().size());
  }

  public Operand<TFloat32> reshape(Operand<TFloat32> x, long... shape) {
    return tf.reshape(x, tf.constant(shape));
  }

  /** Zeroes a share of the values while training, and scales the rest to keep the mean. */
  public Operand<TFloat32> dropout(String name, Operand<TFloat32> x, double rate) {
    if (!training() || rate == 0) {
      return x;
    }
    long stream = parameters.seed * 31 + (prefix + name).hashCode();
    Operand<TFloat32> draw =
        tf.random.statelessRandomUniform(
            tf.shape(x), tf.stack(List.of(tf.constant(stream), parameters.step)), TFloat32.class);
    Operand<TFloat32> kept =
        tf.dtypes.cast(tf.math.greaterEqual(draw, tf.constant((float) rate)), TFloat32.class);
    Operand<TFloat32> mask = tf.math.mul(kept, tf.constant((float) (1 / (1 - rate))));
    return tf.math.mul(x, tf.stopGradient(mask));
  }

  private void follow(Operand<TFloat32> running, Operand<TFloat32> seen) {
    Operand<TFloat32> move = tf.math.mul(tf.math.sub(seen, running), tf.constant(NORM_UPDATE));
    parameters.updates.add(tf.assignAdd(running, move));
  }

  private static long channels(Operand<TFloat32> x) {
    return x.shape().get(-1);
  }
}
