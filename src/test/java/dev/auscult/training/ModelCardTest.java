package dev.auscult.training;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

class ModelCardTest {
  @Test
  void theCommandHasOnlyWhatTrainAccepts() {
    Map<String, String> training =
        Map.of("seed", "7", "precision", "bfloat16", "folds", "3", "kauh-folds", "443366e2ff69");

    assertThat(ModelCard.madeBy("auscultnet", training))
        .isEqualTo(
            "Made by `./auscult train auscultnet --data DIR --seed 7 --bfloat16 --set folds=3`.\n");
  }
}
