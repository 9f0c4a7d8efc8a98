package dev.auscult;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ManualTest {
  private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#\\s]*)(?:#([^)]+))?\\)");

  @Test
  void everyLinkLeadsToAFileAndAHeading() throws IOException {
    List<Path> pages = new ArrayList<>(files(".", ".*\\.md"));
    pages.addAll(files("docs", ".*\\.md"));
    List<String> broken = new ArrayList<>();
    for (Path page : pages) {
      Matcher link = LINK.matcher(Files.readString(page));
      while (link.find()) {
        Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
        if (!Files.exists(target)
            || (link.group(2) != null && !anchors(target).contains(link.group(2)))) {
          broken.add(page + ": " + link.group());
        }
      }
    }

    assertThat(pages).hasSizeGreaterThan(10);
    assertThat(broken).isEmpty();
  }

  @Test
  void theReadmeIsShortAndListsEveryPage() throws IOException {
    String readme = Files.readString(Path.of("README.md"));

    assertThat(readme.lines()).hasSizeLessThanOrEqualTo(110);
    assertThat(files("docs", ".*\\.md"))
        .allSatisfy(page -> assertThat(readme).contains("(docs/" + page.getFileName() + ")"));
  }

  @Test
  void theReferenceHasEveryOperationAndParameter() throws IOException {
    List<String> rows = Files.readAllLines(Path.of("docs/fhir-operations.md"));
    List<Path> definitions = files("src/main/resources/fhir", "OperationDefinition-.*");

    assertThat(definitions).isNotEmpty();
    for (Path file : definitions) {
      JsonNode definition = new ObjectMapper().readTree(file.toFile());
      String operation = "$" + definition.path("code").asText();
      String route = definition.path("resource").path(0).asText() + "/ID/" + operation;
      assertThat(rows).as(route).anyMatch(row -> row.startsWith("| `" + route + "` |"));
      for (JsonNode parameter : definition.path("parameter")) {
        String name = parameter.path("name").asText();
        if (!name.equals("return")) {
          assertThat(rows)
              .as("%s of %s", name, operation)
              .anyMatch(
                  row -> row.contains("`" + operation + "`") && row.contains("`" + name + "`"));
        }
      }
    }
  }

  private static List<String> anchors(Path page) throws IOException {
    return Files.readAllLines(page).stream()
        .filter(line -> line.startsWith("#"))
        .map(line -> line.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", ""))
        .map(heading -> heading.strip().replace(' ', '-'))
        .toList();
  }

  private static List<Path> files(String folder, String names) throws IOException {
    try (Stream<Path> files = Files.list(Path.of(folder))) {
      return files.filter(file -> file.getFileName().toString().matches(names)).toList();
    }
  }
}
