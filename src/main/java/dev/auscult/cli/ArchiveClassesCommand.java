package dev.auscult.cli;

import dev.auscult.bench.ClassArchive;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code auscult archive-classes}. */
@Command(
    name = "archive-classes",
    description = "Makes later starts faster. Run it again after an upgrade of Auscult or of Java.")
final class ArchiveClassesCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Override
  public Integer call() throws IOException, SQLException {
    Path archive = ClassArchive.write();
    spec.commandLine().getOut().println("Every command now starts from " + archive);
    return 0;
  }
}
