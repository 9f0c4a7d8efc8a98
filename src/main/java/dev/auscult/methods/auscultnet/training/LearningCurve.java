package dev.auscult.methods.auscultnet.training;

import dev.auscult.analysis.Sound;
import dev.auscult.methods.auscultnet.FrameScorer;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.correlation.PearsonsCorrelation;

/** The scores that are drawn after each epoch. They choose nothing. */
final class LearningCurve {
  /** It takes every recording of the small datasets, and one in so many of the large ones. */
  private static final int ONE_IN = 3;

  private LearningCurve() {}

  /**
   * The mean out-of-fold AUROC of both sounds in each dataset, weighted by the root of its size.
   */
  static double outOfFoldArea(Corpus corpus, Folds folds, Members members) {
    List<ScoredExample> scored = members.score(corpus, folds, LearningCurve::takes);
    double sum = 0;
    double total = 0;
    for (Dataset dataset : Dataset.values()) {
      List<ScoredExample> own =
          scored.stream().filter(one -> one.example().dataset() == dataset).toList();
      for (Sound sound : Sound.values()) {
        double area = ScoredExample.roc(own, sound).area();
        if (!Double.isNaN(area)) {
          sum += area * Math.sqrt(own.size());
          total += Math.sqrt(own.size());
        }
      }
    }
    return sum / total;
  }

  /** The correlation between a teacher's scores and its student's: the mean for both sounds. */
  static double agreement(List<ScoredExample> byTeacher, FrameScorer student) {
    List<ScoredExample> byStudent = byTeacher.stream().map(one -> one.by(student)).toList();
    return Stream.of(Sound.values())
        .mapToDouble(
            sound ->
                new PearsonsCorrelation()
                    .correlation(peaks(byTeacher, sound), peaks(byStudent, sound)))
        .average()
        .orElseThrow();
  }

  private static double[] peaks(List<ScoredExample> scored, Sound sound) {
    return scored.stream().mapToDouble(one -> one.peak(sound)).toArray();
  }

  private static boolean takes(Example example) {
    boolean large = example.dataset() == Dataset.SPRSOUND || example.dataset() == Dataset.HF_LUNG;
    return example.labelled() && (!large || example.name().hashCode() % ONE_IN == 0);
  }
}
