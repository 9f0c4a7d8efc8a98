package dev.auscult.analysis;

import org.jspecify.annotations.Nullable;

/**
 * Whether a recording can be judged at all.
 *
 * @param problem why it cannot, or null when it can
 * @param telephoneCodec whether it is adequate, but saved in a codec that can add false crackles
 */
public record SignalQuality(@Nullable Problem problem, boolean telephoneCodec) implements Finding {
  public static final SignalQuality ADEQUATE = new SignalQuality(null);

  public SignalQuality(@Nullable Problem problem) {
    this(problem, false);
  }

  /** What is wrong with a recording, and what to do about it. */
  public enum Problem {
    SILENCE(
        "silence",
        "The recording is silent. Check that the stethoscope is on and connected, then record"
            + " again."),
    CLIPPING(
        "clipping",
        "The recording is overloaded. Lower the volume, hold the chest piece still, and record"
            + " again."),
    MAINS_HUM(
        "mains-hum",
        "Electrical hum covers the breath sounds. Unplug the charger, move away from powered"
            + " equipment, and record again."),
    TONES(
        "tones",
        "A tone or alarm covers the breath sounds. Wait until it stops, or move away from it, and"
            + " record again."),
    STEADY_NOISE(
        "steady-noise",
        "Only steady noise is heard. Place the chest piece on bare skin, away from fans and"
            + " airflow, and record again."),
    NO_BREATHS(
        "no-breaths",
        "No clear breaths are heard. Hold the chest piece still on bare skin and record at least"
            + " three deep breaths."),
    TOO_FEW_BITS(
        "too-few-bits",
        "The recording is too quiet for the bit depth at which it was saved. Send the original, or"
            + " record again in 16 bits."),
    VOICE(
        "voice",
        "Talking or crying covers the breath sounds. Ask for quiet, or wait until the child is calm, and record again."),
    HEART_ONLY(
        "heart-only",
        "Only the heart is heard. Move the chest piece away from the heart, ask for deep breaths, and record again.");

    private final String code;
    private final String advice;

    Problem(String code, String advice) {
      this.code = code;
      this.advice = advice;
    }

    public String code() {
      return code;
    }

    /** The reason and what to do again, for the person who holds the stethoscope. */
    public String advice() {
      return advice;
    }
  }

  public boolean adequate() {
    return problem == null;
  }

  @Override
  public String code() {
    return "signal-quality";
  }
}
