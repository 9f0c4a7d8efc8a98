package dev.auscult.methods.gammatone;

import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Method;
import dev.auscult.audio.Recording;
import dev.auscult.methods.cycles.CycleClassifier;
import dev.auscult.methods.cycles.CycleMethod;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.Network;
import dev.auscult.network.Probabilities;
import java.util.List;

/** From cycles, through patches and both networks, to fused probabilities. */
public final class GammatoneEnsemble {
  private GammatoneEnsemble() {}

  public static Method load(ModelBundle bundle, ComputeDevice device) {
    return new CycleMethod(classifier(fusionOf(bundle)), bundle, device);
  }

  static Fusion fusionOf(ModelBundle bundle) {
    return Fusion.named(bundle.manifest().frontEnd().path("fusion").asText());
  }

  static CycleClassifier classifier(Fusion fusion) {
    return (network, recording, cycles) ->
        unfused(network, recording, cycles).stream().map(fusion::fuse).toList();
  }

  /** Both networks' rows for each cycle, averaged over its patches. */
  static List<float[]> unfused(Network network, Recording recording, List<Interval> cycles) {
    Patches patches = new Patches(recording);
    return cycles.stream()
        .map(cycle -> Probabilities.mean(network.predict(patches.covering(cycle))))
        .toList();
  }
}
