package dev.auscult.deployment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the real script against stand-ins for Maven and Java that record how they were called. */
class LauncherTest {
  @TempDir Path folder;
  private Path home;
  private Path launcher;

  private record Launch(int status, long pid, List<String> out) {}

  @BeforeEach
  void layOutACheckout() throws IOException {
    home = Files.createDirectory(folder.toRealPath().resolve("a checkout"));
    launcher =
        Files.copy(Path.of("auscult"), home.resolve("auscult"), StandardCopyOption.COPY_ATTRIBUTES);
    for (String file : List.of("pom.xml", ".mvn/jvm.config", "src/main/A.java", "db/V1.sql")) {
      write(home.resolve(file), "");
    }
    age();
    program("java", "echo $$; printf '%s\\n' \"$@\"");
    program(
        "mvn",
        """
        echo noise; echo build >> builds; sleep 0.2
        mkdir -p target/quarkus-app; touch target/quarkus-app/quarkus-run.jar
        [ -z "$BREAK" ]\
        """);
  }

  @Test
  void becomesTheJvmAndLeavesStandardOutputToIt() throws Exception {
    Launch launch = launch(Map.of("JAVA_OPTS", "-Xmx1g\n-Da=*"), "analyze", "a b.wav", "");

    assertThat(launch.out)
        .startsWith(Long.toString(launch.pid))
        .contains("-Dauscult.home=" + home)
        .endsWith(
            "-Xmx1g",
            "-Da=*",
            "-jar",
            home + "/target/quarkus-app/quarkus-run.jar",
            "analyze",
            "a b.wav",
            "");
  }

  @Test
  void startsFromAClassArchiveOnceThereIsOne() throws Exception {
    Path archive = home.resolve("target/quarkus-app/classes.jsa");
    String option = "-XX:SharedArchiveFile=" + archive;
    assertThat(launch(Map.of(), "serve").out).doesNotContain(option);

    write(archive, "");

    assertThat(launch(Map.of(), "serve").out).contains(option);
    assertThat(launch(Map.of(), "archive-classes").out).doesNotContain(option);
  }

  @Test
  void onlyTheShortestAnalysisDoesWithoutTheOptimisingCompiler() throws Exception {
    String option = "-XX:TieredStopAtLevel=1";
    String file = Files.createFile(folder.resolve("a.wav")).toString();

    assertThat(launch(Map.of(), "analyze", file).out).contains(option);
    assertThat(launch(Map.of(), "analyze", folder.toString()).out).doesNotContain(option);
    assertThat(launch(Map.of(), "analyze", file, file).out).doesNotContain(option);
    assertThat(launch(Map.of("AUSCULT_METHODS", "all"), "analyze", file).out)
        .doesNotContain(option);
  }

  @Test
  void firstRunsAtTheSameMomentShareOneBuild() throws Exception {
    assertThat(Ehr.inParallel(4, () -> launch(Map.of()).status)).containsOnly(0);
    assertThat(builds()).isEqualTo(1);
  }

  @Test
  void buildsAgainOnlyWhenASourceIsChangedOrDeleted() throws Exception {
    launch(Map.of());
    launch(Map.of());
    assertThat(builds()).isEqualTo(1);

    age();
    write(home.resolve("src/main/A.java"), "changed");
    launch(Map.of());
    assertThat(builds()).isEqualTo(2);

    age();
    Files.delete(home.resolve("db/V1.sql"));
    launch(Map.of());
    assertThat(builds()).isEqualTo(3);
  }

  @Test
  void whatAFailedBuildLeftIsNeverRun() throws Exception {
    Launch failed = launch(Map.of("BREAK", "yes"));

    assertThat(failed.status).isEqualTo(1);
    assertThat(failed.out).isEmpty();
    assertThat(launch(Map.of()).status).isZero();
    assertThat(builds()).isEqualTo(2);
  }

  @Test
  void anUnpackedArchiveRunsThroughALinkWithoutBuilding() throws Exception {
    Files.delete(home.resolve("pom.xml"));
    launcher = Files.createSymbolicLink(folder.resolve("link"), Path.of("a checkout/auscult"));

    assertThat(launch(Map.of()).out).endsWith("-jar", home + "/lib/quarkus-run.jar");
    assertThat(home.resolve("builds")).doesNotExist();
  }

  private Launch launch(Map<String, String> settings, String... arguments) throws Exception {
    ProcessBuilder command =
        new ProcessBuilder(
                Stream.concat(Stream.of(launcher.toString()), Stream.of(arguments)).toList())
            .directory(folder.toFile())
            .redirectError(ProcessBuilder.Redirect.DISCARD);
    command.environment().put("JAVA_HOME", folder.toString());
    command.environment().put("PATH", folder.resolve("bin") + ":" + System.getenv("PATH"));
    command.environment().putAll(settings);
    Process process = command.start();
    String out = new String(process.getInputStream().readAllBytes(), UTF_8);
    return new Launch(process.waitFor(), process.pid(), out.lines().toList());
  }

  private int builds() throws IOException {
    return Files.readAllLines(home.resolve("builds")).size();
  }

  /** Dates everything a minute back, so that the next change is newer on any file system. */
  private void age() throws IOException {
    FileTime earlier = FileTime.from(Instant.now().minusSeconds(60));
    try (Stream<Path> files = Files.walk(home)) {
      for (Path file : files.toList()) {
        Files.setLastModifiedTime(file, earlier);
      }
    }
  }

  private void program(String name, String script) throws IOException {
    Path file = write(folder.resolve("bin").resolve(name), "#!/bin/sh\n" + script + "\n");
    assertThat(file.toFile().setExecutable(true)).isTrue();
  }

  private static Path write(Path file, String content) throws IOException {
    Files.createDirectories(file.getParent());
    return Files.writeString(file, content);
  }
}
