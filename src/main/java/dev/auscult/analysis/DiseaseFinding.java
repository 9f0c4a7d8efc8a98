package dev.auscult.analysis;

import java.util.Comparator;
import java.util.List;

/**
 * Which class of disease a recording most resembles. It is research output: it never enters a
 * conclusion and never becomes a Condition.
 *
 * @param code {@link #PATTERN}, whose classes are {@code bronchiectasis}, {@code bronchiolitis},
 *     {@code copd}, {@code healthy}, {@code pneumonia} and {@code urti}; or {@link #COURSE}, whose
 *     classes are {@code chronic}, {@code non-chronic} and {@code healthy}
 * @param beatsGuess whether the model has beaten a guess from the device and the age alone
 */
public record DiseaseFinding(String code, List<ClassProbability> classes, boolean beatsGuess)
    implements Finding {
  public static final String PATTERN = "disease-pattern";
  public static final String COURSE = "disease-course";

  /** One class and its probability. */
  public record ClassProbability(String label, double probability) {}

  public DiseaseFinding {
    classes = List.copyOf(classes);
  }

  /** From a model that has not beaten the guess. */
  public DiseaseFinding(String code, List<ClassProbability> classes) {
    this(code, classes, false);
  }

  public ClassProbability mostProbable() {
    return classes.stream()
        .max(Comparator.comparingDouble(ClassProbability::probability))
        .orElseThrow();
  }
}
