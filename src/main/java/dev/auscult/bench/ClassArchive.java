package dev.auscult.bench;

import dev.auscult.store.SetupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;

/**
 * The JVM's class data sharing archive: the classes that a server uses, parsed and verified once.
 * The launcher starts from it if it lies beside the jar.
 */
public final class ClassArchive {
  private static final String NAME = "classes.jsa";

  private ClassArchive() {}

  /** Has a scratch server analyse one recording, and returns the archive that it leaves. */
  public static Path write() throws IOException, SQLException {
    Path archive =
        Path.of(System.getProperty("java.class.path")).toAbsolutePath().resolveSibling(NAME);
    if (!Files.isWritable(archive.resolveSibling("."))) {
      throw new SetupException(
          archive + " cannot be written. Run this as the owner of its folder.");
    }
    // A JVM crashes if an archive that it uses is overwritten, so the new one takes its name.
    Path unfinished = archive.resolveSibling(NAME + "." + ProcessHandle.current().pid());
    try {
      try (ScratchServer server =
          ScratchServer.start(Map.of(), List.of("-XX:ArchiveClassesAtExit=" + unfinished))) {
        String media = server.client().submit(0, new Recordings().get(0));
        server.awaitEmptyQueue();
        server.client().mustFind("DiagnosticReport?media=" + media);
      }
      if (!Files.exists(unfinished)) {
        throw new SetupException(
            "Java wrote no archive. It needs an archive of its own classes first: java -Xshare:dump");
      }
      return Files.move(unfinished, archive, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(unfinished);
    }
  }
}
