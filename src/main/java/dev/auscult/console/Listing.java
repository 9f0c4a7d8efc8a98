package dev.auscult.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auscult.store.Search;
import jakarta.ws.rs.core.UriInfo;
import java.net.URLEncoder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One page of a long list.
 *
 * @param older the address of the next page, or empty on the last
 */
public record Listing<T>(List<T> rows, String older) {
  private static final String CURSOR = "after";
  private static final int ROWS = 25;

  /** The search parameters that select the page that was asked for. */
  static Map<String, List<String>> paging(UriInfo page) {
    Map<String, List<String>> parameters = new HashMap<>();
    parameters.put("_count", List.of(Integer.toString(ROWS)));
    String cursor = page.getQueryParameters().getFirst(CURSOR);
    if (cursor != null) {
      parameters.put("_cursor", List.of(cursor));
    }
    return parameters;
  }

  static <T> Listing<T> of(List<T> rows, @Nullable String next, UriInfo page) {
    if (next == null) {
      return new Listing<>(rows, "");
    }
    Map<String, List<String>> query = new HashMap<>(page.getQueryParameters());
    query.put(CURSOR, List.of(next));
    return new Listing<>(
        rows,
        query.entrySet().stream()
            .map(field -> encode(field.getKey()) + "=" + encode(field.getValue().get(0)))
            .collect(Collectors.joining("&", "?", "")));
  }

  /** What someone typed, as one search value: its commas and bars are not FHIR's. */
  static List<String> literal(String typed) {
    return List.of(Search.escape(typed.strip()));
  }

  /** A patient as someone typed them: {@code p1} stands for {@code Patient/p1}. */
  static String patient(String typed) {
    return typed.contains("/") ? typed.strip() : "Patient/" + typed.strip();
  }

  private static String encode(String text) {
    return URLEncoder.encode(text, UTF_8);
  }
}
