package dev.auscult.security;

import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Describes the server's own faults for a log that must hold no patient data. */
public final class Faults {
  private Faults() {}

  /** Its class, and where in this program it arose. Its message could quote a record. */
  public static String describe(RuntimeException fault) {
    return fault.getClass().getName()
        + Stream.of(fault.getStackTrace())
            .filter(frame -> frame.getClassName().startsWith("dev.auscult."))
            .limit(3)
            .map(frame -> " at " + frame)
            .collect(Collectors.joining());
  }
}
