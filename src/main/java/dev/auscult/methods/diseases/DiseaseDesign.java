package dev.auscult.methods.diseases;

import dev.auscult.audio.Recording;
import dev.auscult.dsp.BandScale;
import dev.auscult.dsp.Signals;
import dev.auscult.network.Architecture;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.Network;
import dev.auscult.network.Probabilities;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * All that tells one disease classifier from another.
 *
 * @param code of its Observation
 * @param classOfDiagnosis a patient with any other diagnosis is left out
 * @param frontEnd the parameters of {@code features}, for the manifest
 * @param features the picture of 20 s of sound
 * @param augmentations each makes one more version of a training recording
 */
public record DiseaseDesign(
    String name,
    String code,
    List<String> classes,
    Map<String, String> classOfDiagnosis,
    Architecture architecture,
    Map<String, Object> frontEnd,
    Function<float[], float[][]> features,
    List<UnaryOperator<float[]>> augmentations) {

  private static final int WINDOW_SAMPLES = 20 * Recording.SAMPLE_RATE;

  /** What a manifest holds of the front end. */
  record StoredFrontEnd(Map<String, Object> parameters, BandScale scale) {}

  /** One picture for each 20 s window. */
  List<float[][]> pictures(float[] samples) {
    return Signals.windows(samples, WINDOW_SAMPLES).stream().map(features).toList();
  }

  /** The mean of the windows' class probabilities. */
  float[] probabilities(Network network, BandScale scale, List<float[][]> pictures) {
    return Probabilities.mean(
        network.predict(pictures.stream().map(picture -> input(scale, picture)).toList()));
  }

  FloatTensor input(BandScale scale, float[][] picture) {
    long[] shape =
        Arrays.stream(architecture.inputShape()).map(n -> n < 0 ? picture.length : n).toArray();
    return FloatTensor.ofRows(scale.apply(picture), shape);
  }
}
