package dev.auscult.training.data;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** One SPRSound JSON file: a label for the whole recording, and its events in milliseconds. */
final class SprSoundLabels {
  private static final ObjectMapper JSON =
      JsonMapper.builder().enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION).build();
  private static final String EVENTS = "event_annotation";
  private static final Set<String> WHOLE =
      Set.of("normal", "cas", "das", "casdas", "casanddas", "poorquality");

  /** No breath or sound ends this early. A time in seconds, read as milliseconds, does. */
  private static final double LEAST_MILLISECONDS = 20;

  private final Path audio;
  private final Path file;
  private final MarkTimes times;
  private final List<Cycle> marks = new ArrayList<>();
  private String whole = "";
  private boolean hasEvents;
  private int line = 1;

  SprSoundLabels(Path audio, Path file, MarkTimes times) {
    this.audio = audio;
    this.file = file;
    this.times = times;
    try (JsonParser json = JSON.createParser(DataFiles.text(file))) {
      read(json);
    } catch (JsonProcessingException e) {
      int at = e.getLocation() == null ? line : e.getLocation().getLineNr();
      throw LabelText.refusal(file, at, "it is not JSON: " + e.getOriginalMessage());
    } catch (IllegalArgumentException e) {
      throw LabelText.refusal(file, line, String.valueOf(e.getMessage()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    marks.sort(Comparator.comparingDouble(mark -> mark.interval().startSeconds()));
  }

  List<Cycle> marks() {
    return marks;
  }

  boolean poorQuality() {
    return whole.equals("poorquality");
  }

  private void read(JsonParser json) throws IOException {
    boolean object = json.nextToken() == JsonToken.START_OBJECT;
    for (String key = object ? json.nextFieldName() : null;
        key != null;
        key = json.nextFieldName()) {
      line = json.currentTokenLocation().getLineNr();
      json.nextToken();
      if (key.matches("record(ing)?_annotation")) {
        whole = letters(json.getText());
        if (!WHOLE.contains(whole)) {
          throw new IllegalArgumentException(
              "'" + json.getText() + "' is none of Normal, CAS, DAS, CAS & DAS and Poor Quality");
        }
      } else if (key.equals(EVENTS)) {
        readEvents(json);
      } else if (letters(key).matches("events?(annotations?)?")) {
        throw new IllegalArgumentException("the key '" + key + "' must be spelt " + EVENTS);
      } else {
        json.skipChildren();
      }
    }
    if (whole.isEmpty() || !(hasEvents || poorQuality())) {
      line = 1;
      throw new IllegalArgumentException(
          "it has no " + (whole.isEmpty() ? "record_annotation" : EVENTS));
    } else if (json.nextToken() != null) {
      line = json.currentTokenLocation().getLineNr();
      throw new IllegalArgumentException("more follows the labels of its recording");
    }
  }

  private void readEvents(JsonParser json) throws IOException {
    hasEvents = json.currentToken() != JsonToken.VALUE_NULL;
    if (hasEvents && !json.isExpectedStartArrayToken()) {
      throw new IllegalArgumentException(EVENTS + " must be a list");
    }
    while (hasEvents && json.nextToken() != JsonToken.END_ARRAY) {
      line = json.currentTokenLocation().getLineNr();
      marks.add(mark(JSON.readTree(json)));
    }
  }

  private Cycle mark(JsonNode event) {
    String type = event.path("type").asText();
    CycleClass label =
        switch (letters(type)) {
          case "normal" -> CycleClass.NORMAL;
          case "finecrackle", "coarsecrackle" -> CycleClass.CRACKLE;
          case "wheeze", "rhonchi", "stridor" -> CycleClass.WHEEZE;
          case "wheezecrackle" -> CycleClass.BOTH;
          default -> throw new IllegalArgumentException("'" + type + "' is no known event type");
        };
    double start = milliseconds(event.path("start").asText());
    double end = milliseconds(event.path("end").asText());
    if (end < LEAST_MILLISECONDS) {
      throw new IllegalArgumentException(
          "an event ends at " + end + " ms. Times are milliseconds, not seconds");
    }
    return new Cycle(times.interval(audio, file, line, start / 1000, end / 1000), label);
  }

  private static double milliseconds(String text) {
    if (text.matches("[1-9]\\d?[.,]\\d{3}")) {
      throw new IllegalArgumentException(
          "'" + text + "' is unclear: write whole milliseconds, without a separator");
    }
    return Table.number(text);
  }

  private static String letters(String text) {
    return text.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "");
  }
}
