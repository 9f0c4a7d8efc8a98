package dev.auscult.evidence.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.analysis.SoundLabels;
import dev.auscult.audio.AudioDecoder;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.dsp.Signals;
import dev.auscult.training.data.LabelSheet;
import dev.auscult.training.data.LocalRecording;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExportFilesTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "=1+1",
        "+1",
        "-1",
        "@SUM(A1)",
        "\t=1",
        "\uff1d1+1",
        "\u200b=1",
        "3200",
        "1/2",
        "1e5",
        "TRUE",
        "Mar-1",
        "'x"
      })
  void whatASpreadsheetWouldConvertIsMarkedAsText(String words) {
    assertThat(ExportedRow.asText(words)).startsWith("'");
  }

  @Test
  void noSeparatorOrLineBreakCanStartACellOfItsOwn() {
    assertThat(ExportedRow.asText("a;=1\r\n=2\t=3")).isEqualTo("a,=1 =2 =3");
    assertThat(ExportedRow.asText("Littmann 3200")).isEqualTo("Littmann 3200");
  }

  @Test
  void whatIsWrittenIsReadBackWithTheSameSamples() throws IOException {
    Recording quiet =
        new Recording(Signals.scale(SyntheticBreathing.wheezing(1, 4).samples(), 0.01));
    BareAudio.write(quiet, folder.resolve("r1.wav"));
    ExportedRow.write(
        List.of(
            new ExportedRow(
                "r1.wav", "p1", new SoundLabels(true, null), "=Eko, \u00e9", "R\u00fccken", 90)),
        folder.resolve("labels.csv"));
    LabelSheet sheet = LabelSheet.read(folder);

    assertThat(sheet.recordings())
        .containsExactly(
            new LocalRecording(
                2,
                folder.resolve("r1.wav"),
                "r1.wav",
                "p1",
                new SoundLabels(true, null),
                "=Eko, \u00e9",
                "R\u00fccken",
                90.0));
    assertThat(AudioDecoder.decode(Files.readAllBytes(folder.resolve("r1.wav"))).samples())
        .isEqualTo(quiet.samples());
  }

  @Test
  void pseudonymsDependOnTheKeyAndOnNothingElse() throws IOException {
    Path key = folder.resolve("keys/one");
    Pseudonyms.createKey(key);
    Pseudonyms.createKey(folder.resolve("other"));
    Pseudonyms pseudonyms = Pseudonyms.read(key);

    assertThat(pseudonyms.patient("Patient/1"))
        .matches("p[0-9a-f]{20}")
        .isEqualTo(Pseudonyms.read(key).patient("Patient/1"))
        .isNotEqualTo(pseudonyms.patient("Patient/2"))
        .isNotEqualTo(Pseudonyms.read(folder.resolve("other")).patient("Patient/1"));
    assertThat(
            IntStream.range(0, 3000).filter(i -> pseudonyms.isForTesting("Patient/" + i)).count())
        .isBetween(850L, 1150L);
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(key)))
        .isEqualTo("rw-------");
    assertThatThrownBy(() -> Pseudonyms.read(Files.writeString(key, "secret")))
        .hasMessageContaining("too short");
  }
}
