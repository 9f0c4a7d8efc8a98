package dev.auscult.training;

import dev.auscult.network.ModelBundle;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.InterferenceClip;
import dev.auscult.training.metrics.Charts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** Writes a bundle's {@code model-card.md}, section by section. */
public final class ModelCard {
  private static final String NOTICE =
      "These weights are for research use. They are decision support, not a certified medical"
          + " device, and make no diagnosis.";

  /** A longer table goes into a file beside the card. */
  private static final int MOST_ROWS = 40;

  private final ModelBundle bundle;
  private final StringBuilder text = new StringBuilder();

  /** Starts a card with the model's name, version, what it does, and the notice of research use. */
  public ModelCard(ModelBundle bundle, String summary) {
    this.bundle = bundle;
    text.append(opening(bundle, summary));
  }

  private static String opening(ModelBundle bundle, String summary) {
    return "# Model card: %s\n\nVersion `%s`. %s\n\n**%s**\n"
        .formatted(bundle.version().name(), bundle.version().version(), summary.strip(), NOTICE);
  }

  public ModelCard section(String heading, String markdown) {
    text.append("\n## ").append(heading).append("\n\n").append(markdown.strip()).append('\n');
    return this;
  }

  /** Credits each dataset, and counts what was taken from it. */
  public ModelCard data(List<Example> training, List<Example> validation) {
    Map<Dataset, String> lines = new TreeMap<>();
    for (List<Example> part : List.of(training, validation)) {
      for (Example example : part) {
        lines.computeIfAbsent(
            example.dataset(),
            dataset ->
                "- %s Training: %s. Validation: %s.\n"
                    .formatted(
                        dataset.credit(), size(training, dataset), size(validation, dataset)));
      }
    }
    return section(
        "Data",
        "The recordings and their labels are the work of these authors. No patient is in more than"
            + " one of training, validation and test.\n\n"
            + String.join("", lines.values()));
  }

  /** Adds to the section on data the credit for the real interference that was learned from. */
  public ModelCard interference(List<InterferenceClip> clips) {
    if (clips.isEmpty()) {
      text.append("\nIt has heard no real interference.\n");
      return this;
    }
    text.append(
        "\nThe real interference that it learned from:\n\n| Source | Kinds | Clips | Licence |\n|---|---|---|---|\n");
    clips.stream()
        .collect(Collectors.groupingBy(InterferenceClip::source, TreeMap::new, Collectors.toList()))
        .forEach(
            (source, own) ->
                text.append(
                    "| %s | %s | %s | %s |\n"
                        .formatted(
                            source.isEmpty() ? "not stated" : cell(source),
                            listed(own, InterferenceClip::kind),
                            own.size(),
                            listed(own, InterferenceClip::licence))));
    return this;
  }

  /**
   * Gives the settings, and draws the learning curve of each network that was fitted.
   *
   * @param scoreName what the validation score is
   */
  public ModelCard training(Map<String, Fit> fits, String scoreName) {
    return training(fits, name -> scoreName);
  }

  /** The same, where each fit has a validation score of its own. */
  public ModelCard training(Map<String, Fit> fits, UnaryOperator<String> scoreOfFit) {
    StringBuilder body =
        new StringBuilder(madeBy(bundle.version().name(), bundle.manifest().training()));
    new TreeMap<>(fits)
        .forEach(
            (name, fit) -> {
              String scoreName = scoreOfFit.apply(name);
              String file =
                  fits.size() == 1 ? "learning-curve.png" : "learning-curve-" + name + ".png";
              drawCurve(bundle.directory().resolve(file), name, fit, scoreName);
              body.append(
                  String.format(
                      Locale.ROOT,
                      "\n%s: %,d parameters, %d epochs in %.1f minutes. Epoch %d was kept, with a"
                          + " validation score (%s) of %.3f.\n\n![Learning curve of %s](%s)\n",
                      name,
                      fit.weights().count(),
                      fit.curve().size(),
                      fit.minutes(),
                      fit.best().number(),
                      scoreName,
                      fit.best().score(),
                      name,
                      file));
            });
    return section("Training", body.toString());
  }

  /**
   * Gives the figures by which to choose between runs, so that no test patient has to be scored.
   */
  public ModelCard validation(Scoreboard board) {
    return section(
        "Validation",
        "These patients chose the epoch and the thresholds, so the figures flatter. Compare runs by"
            + " them.\n\n"
            + figures(bundle, "validation", board));
  }

  /** Gives the out-of-fold figures by which to choose between runs. */
  public ModelCard crossValidation(Scoreboard outOfFold) {
    return section(
        "Cross-validation",
        "Each recording is scored by the one network that never learned from its patient or"
            + " group. The thresholds were chosen on these scores. Compare runs by them.\n\n"
            + figures(bundle, "cross-validation", outOfFold));
  }

  public void write() {
    write(bundle, text.toString());
  }

  /** Puts an evaluation and its charts at the end of a card, in place of any of that protocol. */
  public static void recordEvaluation(ModelBundle bundle, Protocol protocol, Scoreboard board) {
    String heading =
        protocol == Protocol.PAPER
            ? "\n## Results by the paper's protocol\n"
            : "\n## Results, patient-disjoint\n";
    String card = bundle.card();
    int firstSection = card.indexOf("\n## ");
    if (!board.summary().isEmpty() && firstSection >= 0) {
      card = opening(bundle, board.summary()) + card.substring(firstSection);
    }
    int start = card.indexOf(heading);
    if (start >= 0) {
      int end = card.indexOf("\n## ", start + 1);
      card = card.substring(0, start) + (end < 0 ? "" : card.substring(end));
    }
    StringBuilder body = new StringBuilder(card).append(heading).append('\n');
    body.append(figures(bundle, protocol == Protocol.PAPER ? "paper" : "test", board));
    for (String file : board.drawCharts(bundle.directory())) {
      body.append("\n![%s](%s)\n".formatted(file.replace(".png", "").replace('-', ' '), file));
    }
    write(bundle, body.toString());
  }

  /**
   * The command that repeats a run. The manifest also has fingerprints of folds, which are no
   * settings.
   */
  static String madeBy(String method, Map<String, String> training) {
    Map<String, String> settings = new TreeMap<>(training);
    settings.keySet().removeIf(key -> key.endsWith("-folds"));
    StringBuilder text = new StringBuilder("Made by `./auscult train " + method + " --data DIR");
    String seed = settings.remove("seed");
    text.append(seed == null ? "" : " --seed " + seed);
    text.append("bfloat16".equals(settings.remove("precision")) ? " --bfloat16" : "");
    settings.forEach((key, value) -> text.append(" --set ").append(key).append('=').append(value));
    text.append("`.");
    if (!settings.getOrDefault("start", "none").equals("none")) {
      text.append(" The bundle to `start` from is named here by its version; give its folder.");
    }
    if (!settings.getOrDefault("teacher", "none").equals("none")) {
      text.append(" The `teacher` is a version of `auscultnet`; give its folder.");
    }
    return text.append('\n').toString();
  }

  private static void drawCurve(Path file, String name, Fit fit, String scoreName) {
    Map<String, List<Charts.Point>> lines = new TreeMap<>();
    lines.put(
        "training loss",
        fit.curve().stream().map(epoch -> new Charts.Point(epoch.number(), epoch.loss())).toList());
    lines.put(
        "validation: " + scoreName,
        fit.curve().stream()
            .map(epoch -> new Charts.Point(epoch.number(), epoch.score()))
            .toList());
    Charts.lines(file, "Learning curve: " + name, "epoch", "loss or score", lines);
  }

  private static String listed(
      List<InterferenceClip> clips, Function<InterferenceClip, String> field) {
    return cell(clips.stream().map(field).distinct().sorted().collect(Collectors.joining(", ")));
  }

  private static String cell(String text) {
    return text.replace("|", "\\|");
  }

  private static String size(List<Example> examples, Dataset dataset) {
    List<Example> own = examples.stream().filter(example -> example.dataset() == dataset).toList();
    return "%s recordings of %s patients"
        .formatted(own.size(), own.stream().map(Example::patientId).distinct().count());
  }

  /** A short table whole. Of a long one, the AUROCs and a link to the file that gets all of it. */
  private static String figures(ModelBundle bundle, String name, Scoreboard board) {
    if (board.rows().size() <= MOST_ROWS) {
      return board.table();
    }
    String file = ModelBundle.FIGURES + name + ".md";
    write(
        bundle.directory().resolve(file),
        "# Figures of %s `%s`: %s\n\n%s"
            .formatted(bundle.version().name(), bundle.version().version(), name, board.table()));
    return "These are the AUROCs. [%s](%1$s) has all %s figures. The notes below are about both.\n\n%s"
        .formatted(
            file, board.rows().size(), board.only(row -> row.metric().endsWith("AUROC")).table());
  }

  private static void write(ModelBundle bundle, String card) {
    write(bundle.directory().resolve(ModelBundle.CARD), card);
  }

  private static void write(Path file, String text) {
    try {
      Files.writeString(file, text);
    } catch (IOException e) {
      throw new UncheckedIOException("The model card cannot be written", e);
    }
  }
}
