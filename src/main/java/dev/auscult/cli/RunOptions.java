package dev.auscult.cli;

import dev.auscult.methods.ModelShelf;
import dev.auscult.network.Compute;
import dev.auscult.store.Environment;
import dev.auscult.training.Run;
import dev.auscult.training.Settings;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.InterferenceCorpus;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of every command that trains or scores a model. */
final class RunOptions {
  @Option(
      names = "--data",
      required = true,
      arity = "1..*",
      paramLabel = "DIR",
      description =
          "Folders that hold SPRSound, ICBHI, KAUH or HF_Lung, as downloaded, your own recordings with their labels.csv, and interference.")
  private List<Path> data;

  @Option(names = "--seed", description = "Seeds weights, batches and augmentation. Default: 1.")
  private long seed = 1;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "A setting of the method, such as epochs=10. Its model card lists them.")
  private Map<String, String> settings = new LinkedHashMap<>();

  @Option(
      names = "--fold",
      description = "Which third of KAUH's patients is its test part: 0 (default), 1 or 2.")
  private int fold;

  @Option(names = "--threads", description = "Threads for TensorFlow. Default: every core.")
  private int threads;

  @Option(
      names = "--parallel",
      paramLabel = "N",
      description = "Operations that training runs at the same time. Default: 1.")
  private int parallel = 1;

  @Option(names = "--bfloat16", description = "Train in mixed precision: faster on CPUs with AMX.")
  private boolean bfloat16;

  @Option(
      names = "--work",
      paramLabel = "DIR",
      description = "Holds checkpoints and decoded audio. Default: training in AUSCULT_DATA_DIR.")
  private @Nullable Path work;

  Run run(String method, ModelShelf shelf) {
    if (threads < 0) {
      throw new IllegalArgumentException("--threads cannot be negative.");
    }
    if (parallel < 1) {
      throw new IllegalArgumentException("--parallel must be 1 or more.");
    }
    Path folder = work == null ? Environment.ofProcess().dataDirectory().resolve("training") : work;
    return new Run(
        Corpus.read(data, folder.resolve("audio"), fold),
        new Settings(settings),
        seed,
        new Compute(threads, bfloat16, parallel),
        folder.resolve(method),
        shelf::screener,
        new InterferenceCorpus(data, folder.resolve("audio")));
  }
}
