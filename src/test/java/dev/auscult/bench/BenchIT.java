package dev.auscult.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.RunningServer;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("long")
class BenchIT {
  @Test
  void measuresOnAStoreOfItsOwnAndLeavesTheOperatorsAlone(@TempDir Path operatorsData) {
    RunningServer.Finished bench =
        RunningServer.run(
            Map.of(
                "AUSCULT_DATA_DIR", operatorsData.toString(), "AUSCULT_DB_URL", "not to be used"),
            "bench",
            "--quick",
            "frontends",
            "stages",
            "growth");

    assertThat(bench.status()).as(bench.err()).isZero();
    assertThat(bench.out())
        .containsPattern("\\| Cochleogram \\| .* \\| [\\d.]+ \\([\\d.]+ to [\\d.]+\\) \\|")
        .contains("| Resources to JSON |")
        // Ten recordings copied to a hundred times as many, and the four that were timed before.
        .contains("| 1004 |");
    assertThat(operatorsData).isEmptyDirectory();
  }
}
