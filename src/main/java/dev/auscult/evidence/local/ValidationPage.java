package dev.auscult.evidence.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import dev.auscult.evidence.statistics.Measure;
import dev.auscult.evidence.statistics.Sample;
import dev.auscult.report.Wording;
import io.quarkus.qute.Engine;
import io.quarkus.qute.HtmlEscaper;
import io.quarkus.qute.RawString;
import io.quarkus.qute.ReflectionValueResolver;
import io.quarkus.qute.Variant;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A validation as one page of HTML that needs nothing else, for a governance committee. */
public final class ValidationPage {
  private ValidationPage() {}

  /** The figures broken down one way. */
  public record Breakdown(String heading, List<Subgroup> groups) {}

  public static String of(Validation validation, LocalDate today) {
    Variant html = Variant.forContentType(Variant.TEXT_HTML);
    // An engine of its own, because the command runs without the framework.
    Engine engine =
        Engine.builder()
            .addDefaults()
            .addValueResolver(new ReflectionValueResolver())
            .addResultMapper(new HtmlEscaper(List.of(Variant.TEXT_HTML)))
            .removeStandaloneLines(true)
            .build();
    Map<String, Integer> reasons = new TreeMap<>();
    validation.all().sample().where(one -> one.answer().rejected()).cases().stream()
        .map(one -> one.unreadable() ? "unreadable file" : one.problem().replace('-', ' '))
        .forEach(reason -> reasons.merge(reason, 1, Integer::sum));
    return engine
        .parse(resource("/evidence/validation.html"), html)
        .data(
            "style",
            new RawString(resource("/console/console.css") + resource("/console/evidence.css")))
        .data("validation", validation)
        .data("today", today)
        .data("sections", validation.all().sounds().stream().map(SoundSection::new).toList())
        .data(
            "breakdowns",
            List.of(
                new Breakdown("By device", validation.devices()),
                new Breakdown("By age", validation.ages())))
        .data(
            "shares",
            List.of(
                Measure.SENSITIVITY, Measure.SPECIFICITY, Measure.PPV, Measure.NPV, Measure.UNSURE))
        .data("reasons", reasons)
        .data("least", Sample.LEAST_PATIENTS)
        .data("disclaimer", Wording.DISCLAIMER)
        .render();
  }

  private static String resource(String name) {
    try {
      return Resources.toString(Resources.getResource(ValidationPage.class, name), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
