package dev.auscult.methods.auscultnet;

import dev.auscult.methods.auscultnet.training.Evaluation;
import dev.auscult.methods.auscultnet.training.Training;
import dev.auscult.network.ModelBundle;
import dev.auscult.training.Protocol;
import dev.auscult.training.Recipe;
import dev.auscult.training.Run;
import dev.auscult.training.Scoreboard;
import java.nio.file.Path;

/** Trains and scores the default model. */
public final class AuscultNetRecipe implements Recipe {
  @Override
  public String name() {
    return AuscultNet.NAME;
  }

  @Override
  public void train(Run run, Path directory) {
    new Training(run).writeTo(directory);
  }

  @Override
  public Scoreboard evaluate(Run run, ModelBundle bundle, Protocol protocol) {
    if (protocol == Protocol.PAPER) {
      throw new IllegalArgumentException(
          "auscultnet has no paper; its protocol is patient-disjoint.");
    }
    return Evaluation.of(run, bundle);
  }
}
