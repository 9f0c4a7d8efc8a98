package dev.auscult.training;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.network.Compute;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.Loss;
import dev.auscult.network.Network;
import dev.auscult.network.TinyNetwork;
import dev.auscult.network.Weights;
import dev.auscult.training.data.Corpus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TrainerTest {
  @TempDir Path folder;

  @Test
  void learnsToTellBrightPicturesFromDarkOnes() throws IOException {
    Fit fit = fit("work", TrainerTest::accuracy);

    assertThat(fit.best().score()).isGreaterThan(0.95);
    assertThat(fit.curve().get(3).loss()).isLessThan(fit.curve().get(0).loss());
  }

  @Test
  void anInterruptedRunResumesToTheSameWeights() throws IOException {
    AtomicInteger validations = new AtomicInteger();
    ToDoubleFunction<Network> failsOnce =
        network -> {
          if (validations.incrementAndGet() == 3) {
            throw new IllegalStateException("power cut");
          }
          return 1;
        };
    assertThatThrownBy(() -> fit("interrupted", failsOnce)).hasMessage("power cut");

    Fit resumed = fit("interrupted", failsOnce);

    assertThat(validations).as("three before the cut, then epochs 3 and 4").hasValue(5);
    assertThat(resumed.weights())
        .usingRecursiveComparison()
        .isEqualTo(fit("whole", network -> 1).weights());
  }

  @Test
  void keepsTheEpochThatValidationLikedBest() throws IOException {
    AtomicInteger epoch = new AtomicInteger();

    Fit early = fit("early", network -> -Math.abs(epoch.incrementAndGet() - 2));

    assertThat(early.best().number()).isEqualTo(2);
    assertThat(early.weights().get("out.kernel").values())
        .isNotEqualTo(fit("late", network -> 1).weights().get("out.kernel").values());
  }

  @Test
  void aMistypedSettingIsRefusedWithTheRightOnes() {
    Settings settings = new Settings(Map.of("epoch", "3"));
    settings.count("epochs", 10);

    assertThatThrownBy(settings::refuseUnknown).hasMessageContainingAll("[epoch]", "[epochs]");
  }

  @Test
  void theSettingsOfALaterStageCanBeLeftOutOfAnEarlierOne() {
    Settings settings = new Settings(Map.of("mlp-rate", "0.1"));
    settings.number("mlp-rate", 1);
    settings.count("batch", 16);

    assertThat(settings.without("mlp-").used()).containsOnlyKeys("batch");
    assertThat(settings.used()).containsOnlyKeys("batch", "mlp-rate");
  }

  private Fit fit(String work, ToDoubleFunction<Network> validation) throws IOException {
    Files.write(folder.resolve("BP1_N,N,P L L,40,F.wav"), new byte[0]);
    Run run =
        new Run(
            Corpus.read(List.of(folder), folder, 0),
            new Settings(Map.of()),
            7,
            new Compute(1, false),
            folder.resolve(work),
            () -> {
              throw new AssertionError("no screener is needed");
            });
    return Trainer.fit(
        run,
        new Lesson(
            "tiny",
            new TinyNetwork(),
            Loss.SOFTMAX_CROSS_ENTROPY,
            1e-4,
            Weights.NONE,
            Schedule.cosine(4, 25, 0.03).averagedOver(10),
            random -> Batch.of(Stream.generate(() -> picture(random)).limit(16).toList()),
            validation));
  }

  private static double accuracy(Network network) {
    Random random = new Random(0);
    return Stream.generate(() -> picture(random))
        .limit(100)
        .mapToDouble(
            one ->
                Math.round(network.predict(List.of(one.inputs())).get(0).values()[0])
                        == one.targets().values()[0]
                    ? 1
                    : 0)
        .average()
        .orElseThrow();
  }

  private static Batch picture(Random random) {
    int bright = random.nextInt(2);
    FloatTensor picture = FloatTensor.zeros(4, 4, 1);
    for (int i = 0; i < 16; i++) {
      picture.values()[i] = (float) (2 * bright + random.nextGaussian());
    }
    return new Batch(picture, new FloatTensor(new float[] {bright, 1 - bright}, 2));
  }
}
