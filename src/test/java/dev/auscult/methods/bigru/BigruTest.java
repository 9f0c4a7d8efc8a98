package dev.auscult.methods.bigru;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.analysis.Interval;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.network.FrozenNetwork;
import dev.auscult.network.Manifest;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BigruTest {
  @ParameterizedTest
  @CsvSource({
    "plain, 5240513",
    "kernels-96, 7707649",
    "kernels-128, 10207553",
    "residual-1, 5210113",
    "residual-2, 5284225",
    "multi-path, 5308737"
  })
  void eachVariantHasThePapersParameterCount(String variant, long count) {
    assertThat(FrozenNetwork.initialWeights(BigruNetwork.named(variant), 1).count())
        .isEqualTo(count);
  }

  @Test
  void anUnknownVariantIsRefusedWithTheKnownOnes() {
    assertThatThrownBy(() -> BigruNetwork.named("wide")).hasMessageContaining("kernels-96");
  }

  @Test
  void fifteenSecondsAreOneWindowOf938By193() {
    List<float[]> windows = BigruFeatures.windows(SyntheticBreathing.normal(1, 15));
    assertThat(windows).hasSize(1);
    assertThat(BigruFeatures.of(windows.get(0))).hasDimensions(938, 193);
  }

  @Test
  void windowsCoverARecordingOfAnyLength() {
    new Random(3)
        .ints(30, 1, 400_000)
        .forEach(
            length -> {
              List<float[]> windows = BigruFeatures.windows(new Recording(new float[length]));
              assertThat(windows.size() * windows.get(0).length).isGreaterThanOrEqualTo(length);
              assertThat(windows.get(0).length).isBetween(640, 60_032);
            });
  }

  @Test
  void closeRunsOfOnePitchAreOneEvent() {
    assertThat(track(n -> 400, 10, 20, 30, 40).events(0.5)).containsExactly(steps(10, 40));
  }

  @Test
  void closeRunsOfDifferentPitchStayApart() {
    assertThat(track(n -> n < 25 * 128 ? 400 : 450, 10, 20, 30, 40).events(0.5))
        .containsExactly(steps(10, 20), steps(30, 40));
  }

  @Test
  void runsHalfASecondApartStayApart() {
    assertThat(track(n -> 400, 10, 20, 36, 100).events(0.5))
        .containsExactly(steps(10, 20), steps(36, 100));
  }

  @Test
  void aLoneBurstIsDropped() {
    WheezeTrack track = track(n -> 400, 50, 51);
    assertThat(track.events(0.5)).isEmpty();
    assertThat(track.peak()).isZero();
  }

  @Test
  void aRunCountsWholeButOnlyIfSomewhereTheNetworkIsSure() {
    WheezeTrack track = track(n -> 400, 60, 62);
    Arrays.fill(track.probabilities(), 10, 20, 0.6f);
    Arrays.fill(track.probabilities(), 50, 60, 0.6f);
    assertThat(track.events(new Thresholds(0.5, 0.8))).containsExactly(steps(50, 62));
  }

  @Test
  void aBundleWithOneThresholdCountsEveryRun() {
    Manifest manifest =
        Manifest.of("multipath-bigru", Map.of(), List.of(), Map.of("step", 0.5), Map.of());
    WheezeTrack track = track(n -> 400);
    Arrays.fill(track.probabilities(), 10, 20, 0.5f);
    assertThat(track.events(Thresholds.read(manifest))).containsExactly(steps(10, 20));
  }

  /** A tone of 100 steps, with certainty between each pair of bounds. */
  private static WheezeTrack track(IntToDoubleFunction hzAtSample, int... bounds) {
    float[] samples = new float[100 * 128];
    for (int n = 0; n < samples.length; n++) {
      samples[n] = (float) Math.sin(2 * Math.PI * hzAtSample.applyAsDouble(n) * n / 4000);
    }
    float[] probabilities = new float[100];
    for (int i = 0; i < bounds.length; i += 2) {
      Arrays.fill(probabilities, bounds[i], bounds[i + 1], 1);
    }
    return new WheezeTrack(new Recording(samples), probabilities);
  }

  private static Interval steps(int from, int to) {
    return new Interval(from * BigruFeatures.STEP_SECONDS, to * BigruFeatures.STEP_SECONDS);
  }
}
