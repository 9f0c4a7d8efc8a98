package dev.auscult.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.peers.SeaweedFs;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The fault test, with the audio in a real S3 server that is killed too. */
class BucketFaultsPeerIT {
  @Test
  void everyAcknowledgedRecordingKeepsItsObjectAndGetsOneReport(@TempDir Path folder)
      throws Exception {
    try (SeaweedFs s3 = new SeaweedFs(folder);
        Layout layout = new Layout(folder, s3.settings("ward"))) {
      layout.start();
      Runnable crash =
          () -> {
            s3.kill();
            s3.restart();
          };

      new FaultRun(layout, List.of(crash)).run();

      // What the crashes left behind is on record, and goes once it is old enough.
      layout.query(
          "update loose_object set recorded = now() - interval '1 hour' returning object_key");
      assertThat(layout.apis.get(0).run("audio", "sweep").status()).isZero();
      assertThat(s3.contents("ward").values())
          .containsExactlyInAnyOrderElementsOf(
              layout.query("select audio_sha256 from resource_version where type = 'Media'"));
    }
  }
}
