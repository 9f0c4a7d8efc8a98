package dev.auscult.training.data;

import dev.auscult.digest.Sha256;
import java.nio.file.Path;

/**
 * A real sound that is not a chest.
 *
 * @param kind the name of its folder in lower case, such as {@code speech}
 * @param group a speaker, patient or origin, whose clips are never parted by a split
 * @param source whom to credit; empty where none is named
 */
public record InterferenceClip(
    Path audio, String kind, String group, String source, String licence) {
  private static final int TEST_ONE_IN = 5;

  /** Whether someone talks or cries. */
  public boolean voice() {
    return kind.equals("speech") || kind.equals("cry");
  }

  public boolean heart() {
    return kind.equals("heart");
  }

  /** Whether it only reports. A group's name alone decides, so adding files moves no other. */
  public boolean test() {
    return hash() % TEST_ONE_IN == 0;
  }

  /** Its fold in cross-validation, from 0. */
  public int fold(int folds) {
    return hash() / TEST_ONE_IN % folds;
  }

  private int hash() {
    return Integer.parseInt(Sha256.hex(group).substring(0, 7), 16);
  }
}
