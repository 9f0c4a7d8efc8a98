package dev.auscult;

import java.util.List;
import java.util.Map;

/**
 * The JVM's archive of a server's classes, parsed and verified once, from which the tests' later
 * processes start sooner. It costs about two starts, so a run with few processes does without.
 */
final class ClassArchive {
  private static final String FILE =
      "target/server-classes-" + Integer.getInteger("test.fork", 1) + ".jsa";
  private static final int STARTS_WITHOUT = 2;

  private static int starts;
  private static boolean written;

  private ClassArchive() {}

  /** The JVM options for the next process. A JVM ignores an archive that it cannot use. */
  static synchronized List<String> options() {
    if (starts++ == STARTS_WITHOUT) {
      String options = "-XX:TieredStopAtLevel=1 -XX:ArchiveClassesAtExit=" + FILE;
      RunningServer.start(Map.of("JAVA_OPTS", options)).close();
      written = true;
    }
    return written ? List.of("-XX:SharedArchiveFile=" + FILE) : List.of();
  }
}
