package dev.auscult.training;

import dev.auscult.analysis.Screener;
import dev.auscult.network.Compute;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.InterferenceCorpus;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * What one {@code train} or {@code evaluate} command gives a recipe.
 *
 * @param work a folder of this method's own, for checkpoints
 * @param screener the installed default model, loaded on first use, for the cycles that it finds
 */
public record Run(
    Corpus corpus,
    Settings settings,
    long seed,
    Compute compute,
    Path work,
    Supplier<Screener> screener,
    InterferenceCorpus interference) {

  /** A run without real interference. */
  public Run(
      Corpus corpus,
      Settings settings,
      long seed,
      Compute compute,
      Path work,
      Supplier<Screener> screener) {
    this(corpus, settings, seed, compute, work, screener, new InterferenceCorpus(List.of(), work));
  }

  /**
   * The same run for a fit that the settings behind these prefixes do not touch, so that its
   * checkpoint outlasts a change to them.
   */
  public Run without(String... prefixes) {
    return new Run(corpus, settings.without(prefixes), seed, compute, work, screener, interference);
  }

  /** How the weights were made, for the manifest. Call it after asking for every setting. */
  public Map<String, String> description() {
    Map<String, String> description = settings.used();
    description.put("seed", Long.toString(seed));
    description.put("precision", compute.bfloat16() ? "bfloat16" : "float32");
    return description;
  }
}
