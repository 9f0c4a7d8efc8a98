package dev.auscult.methods.cycles;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.training.classification.Answer;
import dev.auscult.training.classification.Answers;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class CycleValidationTest {
  @Test
  void eachDatasetCountsEquallyWhateverItsSize() {
    assertThat(
            score(
                answer(Dataset.ICBHI, 0, 0.9f),
                answer(Dataset.ICBHI, 1, 0.1f),
                answer(Dataset.SPRSOUND, 0, 0.1f),
                answer(Dataset.SPRSOUND, 0, 0.2f),
                answer(Dataset.SPRSOUND, 1, 0.3f),
                answer(Dataset.SPRSOUND, 1, 0.4f)))
        .isEqualTo(0.5);
  }

  @Test
  void aDatasetWithoutAbnormalCyclesIsLeftOut() {
    assertThat(
            score(
                answer(Dataset.ICBHI, 0, 0.9f),
                answer(Dataset.SPRSOUND, 0, 0.1f),
                answer(Dataset.SPRSOUND, 1, 0.2f)))
        .isEqualTo(1);
  }

  private static double score(Answer... answers) {
    return CycleValidation.score(new Answers(List.of("normal", "wheeze"), List.of(answers)));
  }

  private static Answer answer(Dataset dataset, int truth, float wheeze) {
    Example.Patient patient = new Example.Patient("one", null, null);
    Example source =
        new Example(
            dataset,
            Path.of("one.wav"),
            patient,
            "",
            false,
            Example.Marking.CYCLES,
            List.of(),
            List.of(),
            Example.Condition.USABLE);
    return new Answer(source, truth, new float[] {1 - wheeze, wheeze});
  }
}
