package dev.auscult.training.data;

import static dev.auscult.audio.Recording.SAMPLE_RATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InterferenceCorpusTest {
  @TempDir Path folder;

  @Test
  void kindsComeFromFoldersAndGroupsFromTheTableHoweverItWasSaved() throws IOException {
    save(
        "ward 7/Speech/Round 1.WAV",
        "ward 7/pump/night/a.wav",
        "ward 7/heart/b.wav",
        "ward 7/heart/._b.wav",
        "chests/c.wav");
    Files.writeString(
        folder.resolve("ward 7/sources.tsv"),
        "Group\tFile\tLicense\r\nround\tspeech\\round 1.wav\tours\r\n\r\n\"bed 2\"\t./pump/night/a.wav\r\n",
        StandardCharsets.UTF_16);

    assertThat(clips())
        .extracting(
            clip ->
                String.join("|", clip.kind(), clip.group(), clip.licence()) + "|" + clip.voice())
        .containsExactly("heart|heart/b.wav||false", "pump|bed 2||false", "speech|round|ours|true");
  }

  @Test
  void aFolderNamedInterferenceNeedsNoTableAndIsReadOnce() throws IOException {
    save("interference/cry/a.wav");
    InterferenceCorpus corpus =
        new InterferenceCorpus(List.of(folder, folder.resolve("interference")), folder);

    assertThat(corpus.clips())
        .singleElement()
        .satisfies(clip -> assertThat(corpus.recording(clip).durationSeconds()).isEqualTo(1));
  }

  @ParameterizedTest
  @CsvSource({
    "file;group, line 1: the columns file and group",
    "file>group|cry/b.wav>x, line 2: there is no audio file",
    "file>group|cry/a.wav, line 2: the group is empty"
  })
  void aBadTableIsRefusedWithItsLine(String table, String message) throws IOException {
    save("cry/a.wav");
    Files.writeString(folder.resolve("sources.tsv"), table.replace('>', '\t').replace('|', '\n'));

    assertThatThrownBy(this::clips).isInstanceOf(DataException.class).hasMessageContaining(message);
  }

  @Test
  void aGroupsNameAloneSendsAFifthToTheTestPartAndTheRestEvenlyToTheFolds() {
    Map<String, Long> parts =
        IntStream.range(0, 3000)
            .mapToObj(i -> new InterferenceClip(folder, "cry", "infant " + i, "", ""))
            .collect(
                Collectors.groupingBy(
                    clip -> clip.test() ? "test" : "fold " + clip.fold(4), Collectors.counting()));

    assertThat(parts.values())
        .hasSize(5)
        .allSatisfy(count -> assertThat(count).isBetween(540L, 660L));
  }

  private List<InterferenceClip> clips() {
    return new InterferenceCorpus(List.of(folder), folder.resolve("cache")).clips();
  }

  private void save(String... names) throws IOException {
    for (String name : names) {
      Files.createDirectories(folder.resolve(name).getParent());
      Files.write(
          folder.resolve(name), Wav.encode(SyntheticBreathing.normal(1, 1).samples(), SAMPLE_RATE));
    }
  }
}
