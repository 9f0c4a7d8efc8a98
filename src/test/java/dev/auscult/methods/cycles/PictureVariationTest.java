package dev.auscult.methods.cycles;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.training.classification.Probabilities;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class PictureVariationTest {
  private static final int BANDS = 48;

  @Test
  void aToneKeepsItsFrameAndMovesByAtMostATwelfthOfTheBands() {
    float[] picture = new float[2 * BANDS];
    picture[BANDS + 20] = 10;
    float[] cached = picture.clone();
    Set<Integer> places = new HashSet<>();
    Random random = new Random(1);
    for (int i = 0; i < 300; i++) {
      float[] varied = new PictureVariation(BANDS).apply(picture, random);
      int loudest = Probabilities.highest(varied);
      boolean masked = varied[loudest] < 1;
      if (!masked) {
        places.add(loudest - BANDS);
      }
    }
    assertThat(places).containsExactlyInAnyOrder(16, 17, 18, 19, 20, 21, 22, 23, 24);
    assertThat(picture).isEqualTo(cached);
  }
}
