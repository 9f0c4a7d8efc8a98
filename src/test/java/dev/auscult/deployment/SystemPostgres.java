package dev.auscult.deployment;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.auscult.Ports;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A cluster of Debian's PostgreSQL, which has the tools that the embedded one lacks. */
final class SystemPostgres implements AutoCloseable {
  private static final File INSTALLED = new File("/usr/lib/postgresql");

  final int port = Ports.next();
  final Path data;
  private final Path programs;

  /** Skips the test where there is none. */
  SystemPostgres(Path folder, String name) throws IOException {
    File[] versions = INSTALLED.listFiles(version -> new File(version, "bin/initdb").exists());
    assumeTrue(versions != null && versions.length > 0, "Debian's postgresql is not installed");
    programs = Stream.of(versions).max(Comparator.naturalOrder()).orElseThrow().toPath();
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
    data = folder.resolve(name);
  }

  /** Makes and starts it, with a role {@code auscult} that owns these and is no superuser. */
  void create(String... databases) throws IOException {
    run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync");
    start();
    run("createuser", "--username=postgres", "auscult");
    for (String database : databases) {
      run("createdb", "--username=postgres", "--owner=auscult", database);
    }
  }

  void start() throws IOException {
    run("pg_ctl", "start", "--log=" + data + ".log", "--options=-h 127.0.0.1 -k '' -p " + port);
  }

  String log() throws IOException {
    return Files.readString(Path.of(data + ".log"));
  }

  /** Runs statements as the superuser, each in a transaction of its own. */
  void execute(String... statements) throws IOException {
    for (String statement : statements) {
      run("psql", "--username=postgres", "--command=" + statement);
    }
  }

  void run(String program, String... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      command.addAll(List.of("setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"));
    }
    command.add(programs.resolve("bin").resolve(program).toString());
    command.addAll(List.of(arguments));
    Programs.output(
        Map.of(
            "PGDATA", data.toString(),
            "PGHOST", "127.0.0.1",
            "PGPORT", Integer.toString(port),
            "PGUSER", "auscult",
            "LC_ALL", "C"),
        command);
  }

  @Override
  public void close() throws IOException {
    if (Files.exists(data.resolve("postmaster.pid"))) {
      run("pg_ctl", "stop", "--mode=immediate");
    }
  }
}
