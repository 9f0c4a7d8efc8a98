package dev.auscult.audio.libav;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** The faults are signals, sent to the test's own child process. */
class DecoderTest {
  private static final byte[] FILE = Wav.encode(SyntheticBreathing.normal(1, 3).samples(), 4000);
  private static final Duration AMPLE = Duration.ofMinutes(1);

  @Test
  void aCrashCostsOnlyItsOwnRecording() throws Exception {
    try (Decoder crashing = new Decoder(AMPLE);
        Decoder other = new Decoder(AMPLE)) {
      assertThat(decode(crashing)).isEqualTo(Outcome.WHOLE);
      assertThat(decode(other)).isEqualTo(Outcome.WHOLE);
      signal(crashing, "ABRT");

      assertThat(decode(crashing)).isEqualTo(Outcome.CRASHED);
      assertThat(decode(other)).isEqualTo(Outcome.WHOLE);
    }
    theNextIsDecoded();
  }

  @Test
  void aHangIsEndedAtTheTimeLimitAndDelaysNoOtherRecording() throws Exception {
    theNextIsDecoded();
    Process stopped;
    try (Decoder hanging = new Decoder(Duration.ofSeconds(2))) {
      stopped = hanging.child().process();
      signal(hanging, "STOP");
      theNextIsDecoded();

      assertThatThrownBy(() -> decode(hanging)).hasMessageContaining("ran past 2 s");
    }
    assertThat(stopped.isAlive()).isFalse();
  }

  @Test
  void oneThatDiedWhileIdleIsReplaced() throws Exception {
    Process idle;
    try (Decoder decoder = new Decoder(AMPLE)) {
      decode(decoder);
      idle = decoder.child().process();
    }
    idle.destroyForcibly().waitFor();

    theNextIsDecoded();
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void itIsKeptForTheNextRecordingAndLoadsNoDesktopLibrary() throws Exception {
    long pid;
    try (Decoder decoder = new Decoder(AMPLE)) {
      decode(decoder);
      pid = decoder.child().process().pid();
    }

    try (Decoder next = new Decoder(AMPLE)) {
      assertThat(next.child().process().pid()).isEqualTo(pid);
      assertThat(Files.readString(Path.of("/proc/" + pid + "/maps")))
          .contains("libavformat")
          .doesNotContain("libavdevice", "libpulse");
    }
  }

  private static void theNextIsDecoded() throws IOException {
    try (Decoder next = new Decoder(AMPLE)) {
      assertThat(decode(next)).isEqualTo(Outcome.WHOLE);
    }
  }

  private static void signal(Decoder decoder, String name) throws Exception {
    String command = "kill -" + name + " " + decoder.child().process().pid();
    assertThat(new ProcessBuilder("sh", "-c", command).start().waitFor()).isZero();
  }

  private static Outcome decode(Decoder decoder) throws IOException {
    return decoder.decode(
        FILE,
        0,
        FILE.length,
        "wav",
        0,
        new Listener() {
          @Override
          public void format(Format format) {
            assertThat(format.sampleRate()).isEqualTo(4000);
          }

          @Override
          public void samples(byte[] floats, int length) {}

          @Override
          public void gap(long frames) {}
        });
  }
}
