package dev.auscult.methods.diseases;

import dev.auscult.analysis.DiseaseFinding;
import dev.auscult.analysis.DiseaseFinding.ClassProbability;
import dev.auscult.analysis.Finding;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Method;
import dev.auscult.audio.Recording;
import dev.auscult.dsp.BandScale;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.ModelVersion;
import dev.auscult.network.Network;
import java.util.List;
import java.util.stream.IntStream;

/** A loaded disease classifier. */
public final class DiseaseMethod implements Method {
  /** A manifest's entry: by how much the model's interval lay above the guess, on validation. */
  static final String MARGIN_OVER_GUESS = "margin-over-guess";

  private final DiseaseDesign design;
  private final boolean beatsGuess;
  private final ModelVersion version;
  private final BandScale scale;
  private final Network network;

  public DiseaseMethod(DiseaseDesign design, ModelBundle bundle, ComputeDevice device) {
    this.design = design;
    this.version = bundle.version();
    this.scale = scaleOf(bundle);
    this.beatsGuess = bundle.manifest().thresholds().getOrDefault(MARGIN_OVER_GUESS, 0.0) > 0;
    this.network = bundle.load(device);
  }

  static BandScale scaleOf(ModelBundle bundle) {
    return bundle.manifest().frontEndAs(DiseaseDesign.StoredFrontEnd.class).scale();
  }

  @Override
  public ModelVersion model() {
    return version;
  }

  @Override
  public List<Finding> analyze(Recording recording, List<Interval> cycles) {
    float[] row = design.probabilities(network, scale, design.pictures(recording.samples()));
    return List.of(
        new DiseaseFinding(
            design.code(),
            IntStream.range(0, row.length)
                .mapToObj(i -> new ClassProbability(design.classes().get(i), Math.min(1, row[i])))
                .toList(),
            beatsGuess));
  }

  @Override
  public void close() {
    network.close();
  }
}
