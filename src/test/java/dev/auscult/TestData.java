package dev.auscult;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Path;

/** The real recordings, which belong to other people and so live outside the repository. */
public final class TestData {
  private static final String ROOT = System.getenv().getOrDefault("AUSCULT_TEST_DATA", "");

  private TestData() {}

  /** A path under {@code AUSCULT_TEST_DATA}. Skips the calling test when that is not set. */
  public static Path path(String relative) {
    assumeTrue(isNamed(), "AUSCULT_TEST_DATA is not set");
    return Path.of(ROOT).resolve(relative);
  }

  static boolean isNamed() {
    return !ROOT.isBlank();
  }
}
