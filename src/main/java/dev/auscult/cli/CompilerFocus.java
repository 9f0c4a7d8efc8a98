package dev.auscult.cli;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.management.JMException;
import javax.management.ObjectName;
import org.jboss.logging.Logger;

/**
 * Keeps HotSpot's optimising compiler for the loops over samples and bytes. On a few cores it would
 * otherwise spend a new server's first minutes on the frameworks, at a quarter of all processor
 * time, while those loops wait their turn. The quick compiler still compiles everything else.
 */
final class CompilerFocus {
  private static final int MOST_CORES = 4;

  private static final String DIRECTIVES =
      """
      [{match: ["dev/auscult/dsp/*.*", "dev/auscult/audio/*.*", "dev/auscult/methods/*.*",
                "dev/auscult/network/*.*", "dev/auscult/report/Spectrogram.*",
                "dev/auscult/api/body/*.*", "org/jtransforms/*.*",
                "com/sun/imageio/*.*", "sun/awt/image/*.*", "sun/security/*.*", "com/sun/crypto/*.*",
                "org/apache/commons/codec/*.*", "java/util/Base64*.*", "java/util/Arrays.*",
                "java/lang/String*.*", "java/lang/Math.*"],
        c2: {Exclude: false}},
       {match: "*.*", c2: {Exclude: true}}]
      """;

  private CompilerFocus() {}

  static void apply() {
    if (Runtime.getRuntime().availableProcessors() > MOST_CORES) {
      return;
    }
    try {
      Path file = Files.writeString(Files.createTempFile("auscult-", ".json"), DIRECTIVES);
      try {
        ManagementFactory.getPlatformMBeanServer()
            .invoke(
                new ObjectName("com.sun.management:type=DiagnosticCommand"),
                "compilerDirectivesAdd",
                new Object[] {new String[] {'"' + file.toString() + '"'}},
                new String[] {String[].class.getName()});
      } finally {
        Files.delete(file);
      }
    } catch (IOException | JMException e) {
      Logger.getLogger(CompilerFocus.class).debug("This JVM takes no compiler directives", e);
    }
  }
}
