package dev.auscult.methods.auscultnet.training;

import dev.auscult.training.Settings;
import java.util.Map;

/** The setting {@code preset}. Its value {@code full} gives the defaults of a long run. */
final class Preset {
  /** More data needs more steps: with this, a member hears about 200 windows for each recording. */
  private static final double RECORDINGS_PER_EPOCH = 100;

  private static final Map<String, String> FULL =
      Map.ofEntries(
          Map.entry("folds", "5"),
          Map.entry("width", "wide"),
          Map.entry("steps", "1000"),
          Map.entry("averaging", "1000"),
          Map.entry("smooth", "0.03"),
          Map.entry("stretch", "0.3"),
          Map.entry("balance", "0.2"),
          Map.entry("background", "0.6"),
          Map.entry("consistency", "2"),
          Map.entry("contrast", "0.25"),
          Map.entry("dropout", "0.15"),
          Map.entry("blend", "0"),
          Map.entry("distil", "on"));

  private Preset() {}

  /** Changes the defaults of a run that learns from so many recordings. */
  static void apply(Settings settings, int recordings) {
    if (settings.choice("preset", "quick", "full").equals("full")) {
      FULL.forEach(settings::prefer);
      settings.prefer(
          "epochs", Integer.toString((int) Math.ceil(recordings / RECORDINGS_PER_EPOCH)));
    }
  }
}
