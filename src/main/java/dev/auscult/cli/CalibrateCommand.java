package dev.auscult.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.auscult.evidence.local.SiteCalibration;
import dev.auscult.network.ModelVersion;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "calibrate",
    description = {
      "Refits the installed model's probabilities and thresholds to your own labelled recordings.",
      "Exits 3, and writes nothing, if there are too few patients or the gain is within the noise."
    })
final class CalibrateCommand implements Callable<Integer> {
  @Mixin private SheetOptions options;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "DIR",
      description = "A new or empty folder for the new version's bundle.")
  private Path out;

  @Override
  public Integer call() throws IOException {
    OutputFolders.requireEmpty(out);
    SheetOptions.Scored scored = options.score();
    SiteCalibration calibration =
        SiteCalibration.of(scored.sheet(), scored.sample(), scored.bundle(), scored.point());
    ObjectNode json = calibration.json();
    String outcome = "Declined: no model was written.";
    if (calibration.adopted()) {
      ModelVersion written = calibration.write(out).version();
      json.put("version", written.version());
      outcome = "Wrote %s %s to %s".formatted(written.name(), written.version(), out);
    }
    System.out.println(
        options.json()
            ? json.put("outcome", outcome).toPrettyString()
            : calibration.table() + "\n" + outcome);
    return calibration.adopted() ? 0 : SheetOptions.DECLINED;
  }
}
