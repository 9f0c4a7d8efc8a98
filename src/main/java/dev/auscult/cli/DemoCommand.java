package dev.auscult.cli;

import dev.auscult.audio.AudioDecoder;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.UnusableAudioException;
import dev.auscult.audio.Wav;
import dev.auscult.report.ChestZone;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** A first look: the real server, used as an EHR would use it. */
@Command(
    name = "demo",
    description = "Serves, submits recordings, prints their reports, and keeps serving.")
final class DemoCommand implements Callable<Integer> {
  private static final int SECONDS = 15;

  @Parameters(
      paramLabel = "FILE",
      arity = "0..*",
      description =
          "Recordings to submit. Without any, a wheeze and an examination are synthesised.")
  private List<Path> files = new ArrayList<>();

  @Override
  public Integer call() {
    return Server.run(this::demonstrate);
  }

  private void demonstrate(URI server) {
    DemoClient client = new DemoClient(server);
    if (files.isEmpty()) {
      String name = "synthesised-wheeze.wav";
      show(name, () -> client.report(name, wav(SyntheticBreathing.wheezing(1, SECONDS))));
      show("The synthesised examination", () -> client.examination(chest()));
    }
    for (Path file : files) {
      String name = String.valueOf(file.getFileName());
      show(name, () -> client.report(name, AudioDecoder.bytesOf(file)));
    }
    System.out.printf(
        "%nConsole: %s/console%nFHIR:    %s/fhir%nStill serving. Press Ctrl+C to stop.%n",
        server, server);
  }

  /** The back of a chest that wheezes on the left. */
  private static Map<ChestZone, byte[]> chest() {
    return new EnumMap<>(
        Map.of(
            ChestZone.BACK_LEFT_UPPER, wav(SyntheticBreathing.wheezing(2, SECONDS)),
            ChestZone.BACK_RIGHT_UPPER, wav(SyntheticBreathing.normal(3, SECONDS)),
            ChestZone.BACK_LEFT_LOWER, wav(SyntheticBreathing.wheezing(4, SECONDS)),
            ChestZone.BACK_RIGHT_LOWER, wav(SyntheticBreathing.normal(5, SECONDS))));
  }

  private static byte[] wav(Recording recording) {
    return Wav.encode(recording.samples(), Recording.SAMPLE_RATE);
  }

  private static void show(String name, Report report) {
    System.out.println();
    try {
      System.out.println(report.text());
    } catch (IOException | UnusableAudioException e) {
      System.out.println(
          (name + " was not analysed: " + e.getMessage()).replaceAll("\\p{Cc}", " "));
    }
  }

  private interface Report {
    String text() throws IOException;
  }
}
