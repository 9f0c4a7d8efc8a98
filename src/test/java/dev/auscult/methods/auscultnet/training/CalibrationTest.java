package dev.auscult.methods.auscultnet.training;

import static dev.auscult.analysis.OperatingPoint.BALANCED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.analysis.Sound;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.Recording;
import dev.auscult.methods.auscultnet.FrameScores;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.methods.auscultnet.SoundRule;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Calibrates scores whose true odds are known: the logit of each sound is twice its score, less 1.
 */
class CalibrationTest {
  private static final List<ScoredExample> EXAMPLES = examples(new Random(1), 1500);

  @Test
  void recoversTheTrueProbabilities() {
    Rules rules = Calibration.fit(EXAMPLES, movingBy(0.01));

    for (Sound sound : Sound.values()) {
      for (double score : List.of(-1.0, 0.0, 1.0, 2.0)) {
        assertThat(rules.of(sound).probability(scores(score)))
            .isCloseTo(FrameScores.sigmoid(2 * score - 1), within(0.04));
      }
    }
  }

  @Test
  void aMoveAsLargeAsATrifleCausesNeverReversesAVerdict() {
    double move = 0.06;
    SoundRule rule = Calibration.fit(EXAMPLES, movingBy(move)).crackles();
    Set<String> changes = new TreeSet<>();
    for (double score = -2; score < 2; score += 0.002) {
      changes.add(
          rule.verdict(scores(score), BALANCED).code()
              + " to "
              + rule.verdict(scores(score + 0.99 * move), BALANCED).code());
    }

    assertThat(changes).contains("ND to IND", "IND to DET").doesNotContain("ND to DET");
    assertThat(2 * rule.unsure()).isCloseTo(rule.slope() * move, within(1e-9));
  }

  @Test
  void howeverFarTheScoreMovesFewRecordingsAreUnsure() {
    SoundRule rule = Calibration.fit(EXAMPLES, movingBy(5)).wheeze();

    assertThat(
            EXAMPLES.stream()
                .filter(one -> rule.verdict(one.scores(), BALANCED) == Verdict.INDETERMINATE))
        .hasSizeBetween(60, 90);
  }

  @Test
  void aSmallDatasetWithLowerScoresCountsAsMuchAsALargeOne() {
    List<ScoredExample> examples = new ArrayList<>();
    for (int i = 0; i < 1000; i++) {
      boolean holds = i % 5 == 0;
      examples.add(
          i < 950
              ? scored(
                  Dataset.SPRSOUND, i, holds ? List.of(Sound.CRACKLES) : List.of(), holds ? 2 : -4)
              : scored(
                  Dataset.KAUH, i, holds ? List.of(Sound.CRACKLES) : List.of(), holds ? -1.2 : -4));
    }

    // With all recordings counting equally, it would be near -1, and miss every one of KAUH's.
    assertThat(BalancedCut.of(examples, Sound.CRACKLES, one -> one.peak(Sound.CRACKLES)))
        .isCloseTo(-2.4, within(0.15));
  }

  private static ScoreVariability movingBy(double move) {
    return new ScoreVariability(
        Map.of(Sound.WHEEZE, new double[] {move}, Sound.CRACKLES, new double[] {move}));
  }

  private static List<ScoredExample> examples(Random random, int count) {
    List<ScoredExample> examples = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      double score = random.nextGaussian();
      List<Sound> sounds =
          Stream.of(Sound.values())
              .filter(any -> random.nextDouble() < FrameScores.sigmoid(2 * score - 1))
              .toList();
      examples.add(scored(Dataset.KAUH, i, sounds, score));
    }
    return examples;
  }

  private static ScoredExample scored(
      Dataset dataset, int number, List<Sound> sounds, double score) {
    Example example =
        new Example(
            dataset,
            Path.of(number + ".wav"),
            new Example.Patient("p" + number, null, null),
            "",
            false,
            Example.Marking.NONE,
            List.of(),
            sounds,
            Example.Condition.USABLE);
    return new ScoredExample(example, new Recording(new float[1]), scores(score), null);
  }

  private static FrameScores scores(double score) {
    float[][] logits = new float[Head.COUNT][20];
    Stream.of(logits).forEach(head -> Arrays.fill(head, (float) score));
    return new FrameScores(logits);
  }
}
