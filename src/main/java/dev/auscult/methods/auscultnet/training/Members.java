package dev.auscult.methods.auscultnet.training;

import dev.auscult.methods.auscultnet.FrameScorer;
import dev.auscult.methods.auscultnet.FrontEnd;
import dev.auscult.network.Compute;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Weights;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.InterferenceClip;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Each member of an ensemble alone, to score the fold that it never heard. */
final class Members implements AutoCloseable {
  private final List<FrameScorer> scorers;

  Members(Weights weights, FrontEnd frontEnd, Compute compute) {
    Ensemble ensemble = Ensemble.of(weights);
    scorers =
        IntStream.range(0, ensemble.prefixes().size())
            .mapToObj(
                fold ->
                    new FrameScorer(
                        frontEnd, new FrozenNetwork(ensemble.without(fold), weights, compute)))
            .toList();
  }

  /** The out-of-fold scores of the recordings that are wanted. */
  List<ScoredExample> score(Corpus corpus, Folds folds, Predicate<Example> wanted) {
    List<ScoredExample> scored = new ArrayList<>();
    for (int fold = 0; fold < folds.count(); fold++) {
      scored.addAll(
          ScoredExample.of(
              corpus, folds.of(fold).stream().filter(wanted).toList(), scorers.get(fold)));
    }
    return scored;
  }

  List<FrameScorer> all() {
    return scorers;
  }

  /** The member that never heard a clip's group. */
  FrameScorer unawareOf(InterferenceClip clip) {
    return scorers.get(clip.fold(scorers.size()));
  }

  @Override
  public void close() {
    scorers.forEach(FrameScorer::close);
  }
}
