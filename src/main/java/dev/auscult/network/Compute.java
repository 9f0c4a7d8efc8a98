package dev.auscult.network;

import org.tensorflow.proto.ConfigProto;
import org.tensorflow.proto.GPUOptions;
import org.tensorflow.proto.RewriterConfig;

/**
 * How a graph uses the machine.
 *
 * @param threads for one operation; 0 for every core
 * @param bfloat16 whether training multiplies in 16 bits, which is faster on CPUs with AMX. Weights
 *     and predictions stay in 32 bits.
 * @param parallel operations that training runs at the same time. The members of an ensemble learn
 *     faster side by side, on one thread each, than one after another on all.
 */
public record Compute(int threads, boolean bfloat16, int parallel) {
  public static final Compute DEFAULT = new Compute(0, false);

  /** One operation at a time. */
  public Compute(int threads, boolean bfloat16) {
    this(threads, bfloat16, 1);
  }

  ConfigProto.Builder forPrediction() {
    return ConfigProto.newBuilder()
        .setIntraOpParallelismThreads(threads)
        // Negative runs each graph on the thread that asks, which spares a hand-over per operation.
        .setInterOpParallelismThreads(-1)
        .setAllowSoftPlacement(true)
        .setGpuOptions(GPUOptions.newBuilder().setAllowGrowth(true));
  }

  ConfigProto forTraining() {
    ConfigProto.Builder config = forPrediction();
    if (parallel > 1) {
      config.setInterOpParallelismThreads(parallel).setUsePerSessionThreads(true);
    }
    if (bfloat16) {
      config
          .getGraphOptionsBuilder()
          .getRewriteOptionsBuilder()
          .setAutoMixedPrecisionOnednnBfloat16(RewriterConfig.Toggle.ON);
    }
    return config.build();
  }
}
