package dev.auscult.evidence.local;

import dev.auscult.analysis.Sound;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.evidence.statistics.Measure;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a committee asks of a figure, fixed before it is seen. It is met only when the whole
 * interval is on the right side of the bound.
 *
 * @param measure null for the AUROC
 */
public record Criterion(Sound sound, @Nullable Measure measure, double bound) {
  private static final Pattern SYNTAX =
      Pattern.compile(
          "(wheeze|crackles)\\.(auroc|sensitivity|specificity|ppv|npv|caught|unsure|rejected)=(0?\\.\\d+|[01](?:\\.0+)?)");

  /** Reads such as {@code wheeze.sensitivity=0.8}. */
  public static Criterion parse(String text) {
    Matcher parts = SYNTAX.matcher(text.strip().toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "'%s' is not like wheeze.sensitivity=0.8. The measures are auroc, sensitivity, specificity, ppv, npv, caught, unsure and rejected."
              .formatted(text));
    }
    String measure = parts.group(2).toUpperCase(Locale.ROOT);
    return new Criterion(
        Sound.valueOf(parts.group(1).toUpperCase(Locale.ROOT)),
        measure.equals("AUROC") ? null : Measure.valueOf(measure),
        Double.parseDouble(parts.group(3)));
  }

  /** How a criterion came out. */
  public record Result(String demand, Figure figure, boolean met, String outcome) {}

  Result judge(Subgroup all) {
    SoundFigures figures = all.of(sound);
    Figure figure = measure == null ? figures.auroc() : figures.of(measure);
    boolean atMost = measure == Measure.UNSURE || measure == Measure.REJECTED;
    boolean met = !figures.tooFew() && (atMost ? figure.high() <= bound : figure.low() >= bound);
    boolean missed = !figures.tooFew() && (atMost ? figure.low() > bound : figure.high() < bound);
    String demand =
        "%s: %s at %s %s"
            .formatted(
                figures.title(),
                measure == null ? "AUROC" : measure.title().toLowerCase(Locale.ROOT),
                atMost ? "most" : "least",
                bound);
    String otherwise = missed ? "Not met" : "Too few patients to tell";
    return new Result(demand, figure, met, met ? "Met" : otherwise);
  }
}
