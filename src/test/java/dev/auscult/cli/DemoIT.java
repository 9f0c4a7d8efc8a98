package dev.auscult.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.Ports;
import io.restassured.RestAssured;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoIT {
  @Test
  void printsEachReportOrWhyThereIsNoneAndKeepsServing(@TempDir Path folder) throws Exception {
    Path output = folder.resolve("output");
    ProcessBuilder command =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-jar",
                "target/quarkus-app/quarkus-run.jar",
                "demo",
                Files.writeString(folder.resolve("page.wav"), "<html></html>").toString(),
                folder.resolve("missing.wav").toString(),
                Files.write(folder.resolve("left lung.wav"), Ehr.wav(1)).toString())
            .redirectOutput(output.toFile())
            .redirectError(folder.resolve("log").toFile());
    command.environment().keySet().removeIf(name -> name.startsWith("AUSCULT_"));
    command.environment().put("AUSCULT_DATA_DIR", folder.resolve("data").toString());
    command.environment().put("AUSCULT_PORT", Integer.toString(Ports.next()));

    Process demo = command.start();
    try {
      String printed =
          Ehr.patiently()
              .until(
                  () -> Files.readString(output), it -> it.contains("Ctrl+C") || !demo.isAlive());

      assertThat(printed)
          .as(Files.readString(folder.resolve("log")))
          .containsSubsequence(
              "page.wav was not analysed",
              "web page",
              "missing.wav was not analysed",
              "left lung.wav (6.0 s)",
              "Not a certified medical device");
      assertThat(Pattern.compile("http\\S+/reports/\\S+").matcher(printed).results())
          .map(MatchResult::group)
          .singleElement()
          .satisfies(
              page -> assertThat(RestAssured.get(page).asString()).contains("left lung.wav"));
    } finally {
      demo.destroy();
      demo.waitFor();
    }
  }
}
