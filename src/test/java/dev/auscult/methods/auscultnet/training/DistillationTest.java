package dev.auscult.methods.auscultnet.training;

import static dev.auscult.audio.Recording.SAMPLE_RATE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.audio.Wav;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.network.Compute;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Network;
import dev.auscult.network.Weights;
import dev.auscult.training.Batch;
import dev.auscult.training.Run;
import dev.auscult.training.Schedule;
import dev.auscult.training.Settings;
import dev.auscult.training.data.Corpus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DistillationTest {
  private static final Ensemble TEACHER =
      Ensemble.of(new Layout(List.of(2, 2, 2, 2, 4, Head.COUNT)), 2);
  private static final Compute COMPUTE = new Compute(1, false);

  @Test
  void theStudentMovesFromOneMemberToTheMeanOfAllWhateverTheLabelsSay(@TempDir Path folder)
      throws IOException {
    // One member says about -1 throughout and the other about 5. Most labels say "no".
    Weights teacher =
        FrozenNetwork.initialWeights(TEACHER, 1)
            .with(new Weights(Map.of("member0.heads.bias", all(-1), "member1.heads.bias", all(5))));
    FloatTensor labels = Targets.ofInterference(false, false).tensor();

    Weights student =
        new Distillation(Schedule.cosine(1, 150, 0.05))
            .fit(
                run(folder),
                teacher,
                random ->
                    List.of(new Batch(window(random), labels), new Batch(window(random), labels)),
                weights -> 0)
            .weights();

    assertThat(Ensemble.of(student)).isEqualTo(TEACHER.without(0));
    assertThat(distance(answer(TEACHER.without(0), teacher), answer(TEACHER, teacher)))
        .isGreaterThan(2);
    assertThat(distance(answer(TEACHER.without(0), student), answer(TEACHER, teacher)))
        .isLessThan(0.3);
  }

  private static double distance(float[] one, float[] other) {
    return IntStream.range(0, one.length)
        .mapToDouble(i -> Math.abs(one[i] - other[i]))
        .average()
        .orElseThrow();
  }

  private static float[] answer(Ensemble ensemble, Weights weights) {
    try (Network network = new FrozenNetwork(ensemble, weights, COMPUTE)) {
      return network.predict(List.of(window(new Random(7)))).get(0).values();
    }
  }

  private static FloatTensor all(float logit) {
    FloatTensor biases = FloatTensor.zeros(Head.COUNT);
    Arrays.fill(biases.values(), logit);
    return biases;
  }

  private static FloatTensor window(Random random) {
    FloatTensor window = FloatTensor.zeros(TEACHER.inputShape());
    for (int i = 0; i < window.values().length; i++) {
      window.values()[i] = (float) random.nextGaussian();
    }
    return window;
  }

  private static Run run(Path folder) throws IOException {
    Path data = Files.createDirectories(folder.resolve("data"));
    Files.write(
        data.resolve("BP1_N,N,P L L,40,F.wav"), Wav.encode(new float[SAMPLE_RATE], SAMPLE_RATE));
    return new Run(
        Corpus.read(List.of(data), folder.resolve("audio"), 0),
        new Settings(Map.of()),
        1,
        COMPUTE,
        folder.resolve("work"),
        () -> {
          throw new AssertionError("No model is needed");
        });
  }
}
