package dev.auscult.methods.auscultnet;

import dev.auscult.analysis.OperatingPoint;
import dev.auscult.analysis.Screener;
import dev.auscult.audio.Recording;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.ModelVersion;
import dev.auscult.network.ServedNetwork;

/** The default model, loaded for serving. */
public final class AuscultNet implements Screener {
  public static final String NAME = "auscultnet";

  private final ModelVersion model;
  private final FrameScorer scorer;
  private final Rules rules;
  private final ServedNetwork network;

  private AuscultNet(ModelBundle bundle, ComputeDevice device) {
    model = bundle.version();
    FrontEnd frontEnd = FrontEnd.of(bundle.manifest());
    rules = Rules.read(bundle.manifest());
    network = bundle.load(device);
    scorer = new FrameScorer(frontEnd, network);
  }

  public static AuscultNet load(ModelBundle bundle, ComputeDevice device) {
    return new AuscultNet(bundle, device);
  }

  @Override
  public ModelVersion model() {
    return model;
  }

  @Override
  public String computeDevice() {
    return network.device();
  }

  @Override
  public Screening screen(Recording recording, OperatingPoint point) {
    return rules.apply(recording, scorer.score(recording), point);
  }

  @Override
  public void close() {
    network.close();
  }
}
