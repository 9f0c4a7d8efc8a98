package dev.auscult.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.io.file.PathUtils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("long")
class ArchiveClassesIT {
  @TempDir private Path home;

  @Test
  void laterCommandsStartFromTheArchiveAndDoWithoutADamagedOne() throws Exception {
    Files.copy(Path.of("auscult"), home.resolve("auscult"), StandardCopyOption.COPY_ATTRIBUTES);
    PathUtils.copyDirectory(Path.of("target/quarkus-app"), home.resolve("lib"));
    Files.createSymbolicLink(home.resolve("models"), Path.of("models").toAbsolutePath());
    String recording = Files.write(home.resolve("lung.wav"), Ehr.wav(1)).toString();
    Path archive = home.toRealPath().resolve("lib/classes.jsa");
    String report = run("analyze", recording);
    assertThat(report).contains("lung.wav (6.0 s)");

    assertThat(run("archive-classes")).isEqualTo("Every command now starts from " + archive + "\n");

    assertThat(run("analyze", recording)).isEqualTo(report);
    assertThat(home.resolve("classes.log"))
        .content()
        .contains("dev.auscult.analysis.Pipeline source: shared objects file");

    Files.delete(archive);
    Files.write(archive, new byte[10_000]);
    assertThat(run("analyze", recording)).isEqualTo(report);
  }

  /** Standard output and standard error together. */
  private String run(String... arguments) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(List.of(home.resolve("auscult").toString()));
    command.addAll(List.of(arguments));
    ProcessBuilder launcher = new ProcessBuilder(command).redirectErrorStream(true);
    launcher.environment().keySet().removeIf(name -> name.startsWith("AUSCULT_"));
    launcher
        .environment()
        .put("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Xlog:class+load:file=classes.log");
    Process process = launcher.directory(home.toFile()).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }
}
