package dev.auscult.methods.cycles;

import dev.auscult.analysis.BreathCycles;
import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.Finding;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Method;
import dev.auscult.audio.Recording;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.ModelVersion;
import dev.auscult.network.Network;
import dev.auscult.network.Probabilities;
import java.util.ArrayList;
import java.util.List;

/** A loaded cycle classifier, which labels the cycles that the screener found. */
public final class CycleMethod implements Method {
  private final CycleClassifier classifier;
  private final ModelVersion version;
  private final CycleTask task;
  private final float[] weights;
  private final Network network;

  public CycleMethod(CycleClassifier classifier, ModelBundle bundle, ComputeDevice device) {
    this.classifier = classifier;
    this.version = bundle.version();
    this.task = CycleTask.withLabels(bundle.manifest().labels());
    this.weights = StoredClassWeights.read(bundle.manifest());
    this.network = bundle.load(device);
  }

  @Override
  public ModelVersion model() {
    return version;
  }

  @Override
  public List<Finding> analyze(Recording recording, List<Interval> cycles) {
    List<Cycle> labelled = new ArrayList<>();
    for (float[] row : classifier.classify(network, recording, cycles)) {
      int index = Probabilities.highest(Probabilities.product(row, weights));
      labelled.add(new Cycle(cycles.get(labelled.size()), task.classAt(index)));
    }
    return List.of(new BreathCycles(labelled));
  }

  @Override
  public void close() {
    network.close();
  }
}
