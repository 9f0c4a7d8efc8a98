package dev.auscult.methods.bigru;

import dev.auscult.analysis.Finding;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Method;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.Recording;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.ModelVersion;
import dev.auscult.network.Network;
import java.util.List;

/** The loaded detector. A wheeze is reported when at least one event is left. */
public final class MultipathBigru implements Method {
  private final ModelVersion version;
  private final Thresholds thresholds;
  private final Network network;

  private MultipathBigru(ModelBundle bundle, ComputeDevice device) {
    this.version = bundle.version();
    this.thresholds = Thresholds.read(bundle.manifest());
    this.network = bundle.load(device);
  }

  public static Method load(ModelBundle bundle, ComputeDevice device) {
    return new MultipathBigru(bundle, device);
  }

  @Override
  public ModelVersion model() {
    return version;
  }

  @Override
  public List<Finding> analyze(Recording recording, List<Interval> cycles) {
    WheezeTrack track = WheezeTrack.of(network, recording);
    List<Interval> events = track.events(thresholds);
    Verdict verdict = events.isEmpty() ? Verdict.NOT_DETECTED : Verdict.DETECTED;
    return List.of(
        SoundFinding.of(Sound.WHEEZE, verdict, track.peak(), events, recording.durationSeconds()));
  }

  @Override
  public void close() {
    network.close();
  }
}
