package dev.auscult.methods.auscultnet;

import dev.auscult.network.Manifest;
import java.util.Map;

/**
 * Where the quality gate cuts the network's mean logits.
 *
 * @param usable from which a recording can be judged
 * @param voice above which it cannot, however usable it seems: crying can pass for a wheezy chest
 */
public record GateRule(double usable, double voice) {
  private static final String USABLE = "quality.usable";
  private static final String VOICE = "quality.voice";

  static GateRule read(Manifest manifest) {
    return new GateRule(
        manifest.threshold(USABLE),
        manifest.thresholds().getOrDefault(VOICE, Double.POSITIVE_INFINITY));
  }

  Map<String, Double> thresholds() {
    return Map.of(USABLE, usable, VOICE, voice);
  }
}
