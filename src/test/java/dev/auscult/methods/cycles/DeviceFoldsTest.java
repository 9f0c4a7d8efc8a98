package dev.auscult.methods.cycles;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Interval;
import dev.auscult.training.classification.Answer;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.classification.Metric;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.Split;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DeviceFoldsTest {
  private static final float[] ONE_ABNORMAL_CLASS = {0, 1};

  @Test
  void aDeviceThatRaisesEveryScoreMakesTheWeightsStricter() {
    Answers familiar = answers(1, 0, 1);
    Answers unheard = answers(2, 2, 1);
    ClassWeights alone = new DeviceFolds(ONE_ABNORMAL_CLASS, List.of()).choose(familiar);
    ClassWeights warned =
        new DeviceFolds(
                ONE_ABNORMAL_CLASS, List.of(new DeviceFolds.Fold("other", familiar, unheard)))
            .choose(familiar);

    Answers another = answers(3, 2, 1);
    assertThat(another.map(warned::apply).score(Metric.SCORE))
        .isGreaterThan(another.map(alone::apply).score(Metric.SCORE) + 0.03);
  }

  @Test
  void theChoiceDoesNotDependOnHowSureOfItselfAFoldsModelIs() {
    Answers validation = answers(1, 0, 1);
    List<Double> factors = new ArrayList<>();
    for (double sureness : List.of(1.0, 0.3)) {
      DeviceFolds.Fold fold =
          new DeviceFolds.Fold("other", answers(4, 0, sureness), answers(5, 1, sureness));
      factors.add(
          (double)
              new DeviceFolds(ONE_ABNORMAL_CLASS, List.of(fold)).choose(validation).weights()[0]);
    }

    assertThat(factors.get(1)).isEqualTo(factors.get(0));
  }

  @Test
  void aFoldHearsNeitherItsDeviceNorThatDevicesPatients() {
    Example shared = example("both", "main", 300);
    Example other = example("other", "main", 300);
    Example validation = example("validation", "main", 50);
    Split split =
        new Split(
            List.of(shared, other, example("both", "second", 120), example("rare", "third", 20)),
            List.of(validation));

    Map<String, Split> splits = DeviceFolds.splits(split);

    assertThat(splits).containsOnlyKeys("second");
    assertThat(splits.get("second").training())
        .contains(other)
        .doesNotContain(shared)
        .noneMatch(it -> it.device().equals("second"));
    assertThat(splits.get("second").heldOut()).containsExactly(validation);
  }

  /** Logits of spread 1, two apart for the two classes, then shifted and scaled. */
  private static Answers answers(long seed, double shift, double sureness) {
    Random random = new Random(seed);
    Example source = example("one", "", 0);
    return new Answers(
        List.of("normal", "wheeze"),
        IntStream.range(0, 2000)
            .mapToObj(
                i -> {
                  float wheeze =
                      (float)
                          (1
                              / (1
                                  + Math.exp(
                                      -sureness
                                          * (random.nextGaussian() + 2 * (i % 2) - 1 + shift))));
                  return new Answer(source, i % 2, new float[] {1 - wheeze, wheeze});
                })
            .toList());
  }

  private static Example example(String patient, String device, int cycles) {
    return new Example(
        Dataset.ICBHI,
        Path.of(patient + "-" + device + ".wav"),
        new Example.Patient(patient, null, null),
        device,
        false,
        Example.Marking.CYCLES,
        Collections.nCopies(cycles, new Cycle(new Interval(0, 1), CycleClass.NORMAL)),
        List.of(),
        Example.Condition.USABLE);
  }
}
