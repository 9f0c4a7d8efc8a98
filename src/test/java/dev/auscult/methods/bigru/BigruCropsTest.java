package dev.auscult.methods.bigru;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.audio.Recording;
import dev.auscult.audio.Wav;
import dev.auscult.training.Batch;
import dev.auscult.training.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BigruCropsTest {
  private static final int FRAMES = 128;
  private static final int FEATURES = 193;

  /** The window of the spectrum blurs the start and the end of the tone. */
  private static final int BLURRED_STEPS = 4;

  @TempDir Path data;
  @TempDir Path work;

  @Test
  void theTargetsLieOnTheMarkedSoundAtEverySpeed() throws IOException {
    writeToneBetween(4, 5);
    Run run = Runs.on(data, work, Map.of());
    var crops = new BigruCrops(run, run.corpus().development(), new Teacher(Map.of()), FRAMES);
    Random random = new Random(1);
    int marked = 0;

    for (int crop = 0; crop < 60; crop++) {
      Batch batch = crops.draw(random);
      int wrong = 0;
      for (int step = 0; step < FRAMES / 2; step++) {
        // The last feature is the frame's energy, in standard deviations from the recording's mean.
        boolean loud = batch.inputs().values()[(2 * step + 2) * FEATURES - 1] > 1;
        boolean target = batch.targets().values()[step] == 1;
        wrong += loud == target ? 0 : 1;
        marked += target ? 1 : 0;
      }
      assertThat(wrong).as("crop %d", crop).isLessThanOrEqualTo(BLURRED_STEPS);
    }
    assertThat(marked).isGreaterThan(500);
  }

  private void writeToneBetween(int from, int to) throws IOException {
    Random random = new Random(1);
    float[] samples = new float[7 * Recording.SAMPLE_RATE];
    for (int n = 0; n < samples.length; n++) {
      double seconds = n / (double) Recording.SAMPLE_RATE;
      double tone = from <= seconds && seconds < to ? Math.sin(2 * Math.PI * 400 * seconds) : 0;
      samples[n] = (float) (0.5 * tone + 0.01 * random.nextGaussian());
    }
    Path part = Files.createDirectories(data.resolve("train"));
    String name = "steth_20190110_12_00_00";
    Files.write(part.resolve(name + ".wav"), Wav.encode(samples, Recording.SAMPLE_RATE));
    Files.writeString(part.resolve(name + "_label.txt"), "Wheeze " + from + " " + to);
  }
}
