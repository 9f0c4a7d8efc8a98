package dev.auscult.methods.diseases;

import dev.auscult.network.Probabilities;
import dev.auscult.training.data.Example;
import java.util.List;
import java.util.function.ToIntFunction;

/**
 * Names a disease without listening. In ICBHI the diagnosis goes with the stethoscope and the
 * patient's age, so a model that only recognises those scores as well as this.
 *
 * <p>It answers the class in which the recording's device and age group are commonest, which is
 * best for balanced accuracy. Either alone settles a pair that it has never met.
 */
record DeviceAndAgeGuess(List<Example> training, int classes, ToIntFunction<Example> label) {
  private static final List<Integer> AGE_LIMITS = List.of(2, 18, 60);
  private static final float PARTIAL_MATCH = 0.001f;

  float[] probabilities(Example asked) {
    float[] likeness = new float[classes];
    int[] sizes = new int[classes];
    for (Example known : training) {
      int matches =
          (known.device().equals(asked.device()) ? 1 : 0)
              + (ageGroup(known) == ageGroup(asked) ? 1 : 0);
      likeness[label.applyAsInt(known)] += matches == 2 ? 1 : matches * PARTIAL_MATCH;
      sizes[label.applyAsInt(known)]++;
    }
    for (int i = 0; i < classes; i++) {
      likeness[i] /= Math.max(1, sizes[i]);
    }
    return Probabilities.normalised(likeness);
  }

  private static long ageGroup(Example example) {
    Double age = example.patient().ageYears();
    return age == null ? -1 : AGE_LIMITS.stream().filter(limit -> age >= limit).count();
  }
}
