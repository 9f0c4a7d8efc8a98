package dev.auscult.methods.auscultnet;

import dev.auscult.analysis.Sound;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** The outputs of the network for each frame, in order. Each is a logit. */
public enum Head {
  BREATH,
  WHEEZE,
  CRACKLES,
  /** (1 + cos θ) / 2, where θ turns once in a breath cycle. */
  PHASE_COSINE,
  /** (1 + sin θ) / 2. */
  PHASE_SINE,
  /** That this is a chest, well enough recorded to be judged. */
  USABLE,
  /** That talking or crying is the main sound. It names the reason for a rejection. */
  VOICE,
  /** That a heart is the only sound. It names the reason for a rejection. */
  HEART;

  public static final int COUNT = values().length;

  public static Head of(Sound sound) {
    return switch (sound) {
      case WHEEZE -> WHEEZE;
      case CRACKLES -> CRACKLES;
    };
  }

  public static List<String> labels() {
    return Arrays.stream(values())
        .map(head -> head.name().toLowerCase(Locale.ROOT).replace('_', '-'))
        .toList();
  }
}
