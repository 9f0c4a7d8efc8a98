package dev.auscult.training.classification;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SamplingTest {
  private static final List<Integer> ITEMS = IntStream.range(0, 100).boxed().toList();

  @Test
  void aRareClassIsDrawnAsOftenAsACommonOneAndItsSubgroupsEvenly() {
    Sampler<Integer> sampler = Sampler.balanced(ITEMS, i -> i < 10, i -> i == 0);
    Random random = new Random(1);
    List<Integer> drawn = Stream.generate(() -> sampler.draw(random)).limit(4000).toList();
    assertThat(drawn.stream().filter(i -> i < 10).count()).isBetween(1900L, 2100L);
    assertThat(drawn.stream().filter(i -> i == 0).count()).isBetween(900L, 1100L);
  }

  @Test
  void aGroupNineTimesAsLargeIsDrawnThreeTimesAsOftenWhenSoftened() {
    Sampler<Integer> sampler = Sampler.softened(ITEMS, i -> i < 10, Sampler::uniform);
    Random random = new Random(1);
    assertThat(Stream.generate(() -> sampler.draw(random)).limit(4000).filter(i -> i < 10).count())
        .isBetween(900L, 1100L);
  }

  @Test
  void aGroupIsDrawnByTheWeightThatItIsGiven() {
    Sampler<Integer> sampler =
        Sampler.grouped(ITEMS, i -> i < 10, own -> own.size() == 10 ? 4 : 1, Sampler::uniform);
    Random random = new Random(1);
    assertThat(Stream.generate(() -> sampler.draw(random)).limit(4000).filter(i -> i < 10).count())
        .isBetween(3100L, 3300L);
  }

  @Test
  void everyItemIsHeldOutOnceAndEachFoldHasItsShareOfTheRareClass() {
    List<Fold<Integer>> folds = Fold.ignoringPatients(ITEMS, 5, i -> i < 10 ? 1 : 0, 1);
    assertThat(folds.stream().flatMap(fold -> fold.heldOut().stream()))
        .containsExactlyInAnyOrderElementsOf(ITEMS);
    for (Fold<Integer> fold : folds) {
      assertThat(fold.training()).hasSize(80).doesNotContainAnyElementsOf(fold.heldOut());
      assertThat(fold.heldOut()).filteredOn(i -> i < 10).hasSize(2);
    }
  }
}
