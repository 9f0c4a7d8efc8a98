package dev.auscult.settings;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SettingTest {
  private static final Pattern VARIABLE = Pattern.compile("AUSCULT_[A-Z0-9_]*[A-Z0-9]\\b");

  /** A row's default is a value in backticks, or words when the program has no fixed one. */
  @Test
  void theManualListsEverySettingOnceWithItsDefault() throws IOException {
    List<String> documented = new ArrayList<>();
    for (String row : Files.readAllLines(Path.of("docs/settings.md"))) {
      if (row.startsWith("| `AUSCULT_")) {
        String[] cells = row.split(" \\| ", -1);
        String value = cells[1].matches("`[^`]+`") ? cells[1].replace("`", "") : "";
        variables(cells[0]).forEach(name -> documented.add(name + "=" + value));
      }
    }

    assertThat(documented)
        .containsExactlyInAnyOrderElementsOf(
            Stream.of(Setting.values()).map(each -> each + "=" + each.defaultValue()).toList());
  }

  @Test
  void noPageManifestOrMessageNamesASettingThatDoesNotExist() throws IOException {
    // The tests read one more, and Keycloak's realm another.
    Set<String> known =
        Stream.concat(
                Stream.of(Setting.values()).map(Setting::variable),
                Stream.of("AUSCULT_TEST_DATA", "AUSCULT_ROOT_URL"))
            .collect(Collectors.toSet());

    for (String folder : List.of("README.md", "SECURITY.md", "docs", "k8s", "src/main")) {
      for (Path file : texts(folder)) {
        assertThat(variables(Files.readString(file))).as("%s", file).isSubsetOf(known);
      }
    }
  }

  @Test
  void everySettingIsReadAndNoneByItsNameInQuotes() throws IOException {
    StringBuilder source = new StringBuilder();
    for (Path file : texts("src/main/java")) {
      source.append(Files.readString(file));
    }

    assertThat(
            Pattern.compile("\"AUSCULT_\\w+\"").matcher(source).results().map(MatchResult::group))
        .isEmpty();
    assertThat(Stream.of(Setting.values()).map(Setting::name))
        .isSubsetOf(
            Pattern.compile("\\bSetting\\.(\\w+)")
                .matcher(source)
                .results()
                .map(match -> match.group(1))
                .toList());
  }

  @Test
  void aBlankValueCountsAsUnset() {
    assertThat(Setting.PORT.in(Map.of("AUSCULT_PORT", " "))).contains("8080");
    assertThat(Setting.PORT.in(Map.of("AUSCULT_PORT", " 81\n"))).contains("81");
    assertThat(Setting.DB_URL.in(Map.of("AUSCULT_DB_URL", ""))).isEmpty();
  }

  private static List<String> variables(String text) {
    return VARIABLE.matcher(text).results().map(MatchResult::group).toList();
  }

  private static List<Path> texts(String folder) throws IOException {
    try (Stream<Path> files = Files.walk(Path.of(folder))) {
      return files.filter(file -> file.toString().matches(".*\\.(md|yaml|java|html)")).toList();
    }
  }
}
