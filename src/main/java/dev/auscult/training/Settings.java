package dev.auscult.training;

import dev.auscult.network.ModelBundle;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The {@code --set} choices of one run. A recipe asks for each with its default. */
public final class Settings {
  private final Map<String, String> given;
  private final Map<String, String> used = new TreeMap<>();

  public Settings(Map<String, String> given) {
    this.given = new HashMap<>(given);
  }

  /** Gives a setting this value unless it has one. Call it before asking for the setting. */
  public void prefer(String key, String value) {
    given.putIfAbsent(key, value);
  }

  public String text(String key, String fallback) {
    String value = given.getOrDefault(key, fallback).strip();
    used.put(key, value);
    return value;
  }

  /** One of {@code choices}, the first by default. */
  public String choice(String key, String... choices) {
    String value = text(key, choices[0]);
    if (!Set.of(choices).contains(value)) {
      throw refusal(key, "one of " + String.join(", ", choices));
    }
    return value;
  }

  /** A whole number above zero. */
  public int count(String key, int fallback) {
    String value = text(key, Integer.toString(fallback));
    if (!value.matches("[1-9]\\d{0,8}")) {
      throw refusal(key, "a whole number above 0");
    }
    return Integer.parseInt(value);
  }

  /** A whole number no smaller than {@code least}. */
  public int atLeast(String key, int fallback, int least) {
    int value = count(key, fallback);
    if (value < least) {
      throw refusal(key, "at least " + least);
    }
    return value;
  }

  /** A number that is not negative. */
  public double number(String key, double fallback) {
    String value = text(key, Double.toString(fallback));
    if (!value.matches("\\d*\\.?\\d+([eE]-?\\d{1,2})?")) {
      throw refusal(key, "a number such as 0.5 or 1e-3");
    }
    return Double.parseDouble(value);
  }

  /** A bundle, named by its folder. The manifest gets its version, which outlasts the path. */
  public Optional<ModelBundle> bundle(String key) {
    String folder = text(key, "none");
    if (folder.equals("none")) {
      return Optional.empty();
    }
    ModelBundle bundle = ModelBundle.open(Path.of(folder));
    used.put(key, bundle.version().version());
    return Optional.of(bundle);
  }

  /** Every setting that was asked for, with its value, for the manifest. */
  public Map<String, String> used() {
    return new TreeMap<>(used);
  }

  Settings without(String... prefixes) {
    Settings rest = new Settings(given);
    rest.used.putAll(used);
    rest.used.keySet().removeIf(key -> Stream.of(prefixes).anyMatch(key::startsWith));
    return rest;
  }

  /** Refuses a setting that nothing asked for, before a long run is spent on a typing error. */
  public void refuseUnknown() {
    Set<String> unknown = new TreeSet<>(given.keySet());
    unknown.removeAll(used.keySet());
    if (!unknown.isEmpty()) {
      throw new IllegalArgumentException(
          "Unknown setting " + unknown + ". This command takes " + used.keySet() + ".");
    }
  }

  private IllegalArgumentException refusal(String key, String expected) {
    return new IllegalArgumentException(
        "The setting %s must be %s, not '%s'.".formatted(key, expected, given.get(key)));
  }
}
