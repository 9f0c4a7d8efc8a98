package dev.auscult.examination;

import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SummaryRule;
import dev.auscult.analysis.Verdict;
import dev.auscult.report.Assembly;
import dev.auscult.report.Site;
import dev.auscult.store.References;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.DateTimeType;
import org.jspecify.annotations.Nullable;

/**
 * One recording of a site, and what has come of it.
 *
 * @param source the stored versions that all else here follows from
 * @param made when it was recorded; failing that, when it was received
 * @param advice why it cannot be used; otherwise empty
 * @param answers empty unless it is usable
 * @param observations those of its report that the site's panel names
 */
public record Take(
    Assembly.Source source,
    Site site,
    DateTimeType made,
    Instant received,
    Outcome outcome,
    String advice,
    Map<Sound, SummaryRule.Answer> answers,
    @Nullable Double perMinute,
    List<String> observations) {

  /** Earliest first. */
  public static final Comparator<Take> BY_TIME =
      Comparator.comparing((Take take) -> take.made.getValue())
          .thenComparing(Take::received)
          .thenComparing(Take::media);

  /** What has come of a recording. */
  public enum Outcome {
    PENDING,
    USABLE,
    UNUSABLE
  }

  /** {@code Media/ID}. */
  public String media() {
    return References.withoutVersion(source.media());
  }

  /** Indeterminate unless it is usable. */
  public Verdict verdict(Sound sound) {
    SummaryRule.Answer answer = answers.get(sound);
    return answer == null ? Verdict.INDETERMINATE : answer.verdict();
  }
}
