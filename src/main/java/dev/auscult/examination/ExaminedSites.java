package dev.auscult.examination;

import com.google.common.collect.Maps;
import com.google.common.math.Quantiles;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SummaryMethod;
import dev.auscult.analysis.SummaryRule;
import dev.auscult.analysis.Verdict;
import dev.auscult.examination.Take.Outcome;
import dev.auscult.report.Examination;
import dev.auscult.report.Examination.Panel;
import dev.auscult.report.Examination.State;
import dev.auscult.report.Examination.Summary;
import dev.auscult.report.Site;
import dev.auscult.store.References;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.commons.math3.util.Precision;
import org.jspecify.annotations.Nullable;

/**
 * The sites of an examination, each with the take that stands for it.
 *
 * @param wanted the order's sites; none if it leaves them open
 * @param standing the earliest site first
 */
record ExaminedSites(List<Site> wanted, Map<Site, Take> standing) {

  /** A later take replaces an earlier one of its site, unless only the earlier one is usable. */
  static ExaminedSites of(List<Site> wanted, List<Take> takes) {
    Map<Site, Take> standing = new LinkedHashMap<>();
    takes.stream()
        .filter(take -> take.outcome() != Outcome.PENDING)
        .sorted(Take.BY_TIME)
        .forEach(
            take ->
                standing.merge(
                    take.site(),
                    take,
                    (earlier, later) -> isUsable(earlier) && !isUsable(later) ? earlier : later));
    return new ExaminedSites(wanted, standing);
  }

  /** Whether every site that the order lists has a usable take. Never, if it lists none. */
  boolean hasEveryListedSite() {
    return !wanted.isEmpty() && hasEverySite();
  }

  List<Take> takes() {
    return standing.values().stream().sorted(Take.BY_TIME).toList();
  }

  List<Take> heard() {
    return takes().stream().filter(ExaminedSites::isUsable).toList();
  }

  Examination findings(SummaryMethod rule) {
    // Unlisted sites are in the order of their names, which a withdrawn take cannot change.
    List<Panel> panels =
        Stream.concat(
                wanted.stream(),
                takes().stream().map(Take::site).sorted(Comparator.comparing(Site::key)))
            .distinct()
            .map(this::panel)
            .toList();
    List<Summary> summaries = new ArrayList<>();
    for (Sound sound : Sound.values()) {
      List<SummaryRule.Answer> answers =
          heard().stream().map(take -> take.answers().get(sound)).toList();
      summaries.add(
          new Summary(
              sound,
              rule.apply(sound, answers, hasEverySite()),
              panels.stream()
                  .filter(panel -> panel.verdicts().get(sound) == Verdict.DETECTED)
                  .map(Panel::site)
                  .toList()));
    }
    List<Double> rates = heard().stream().map(Take::perMinute).filter(Objects::nonNull).toList();
    return new Examination(
        summaries,
        panels,
        rates.isEmpty() ? null : Precision.round(Quantiles.median().compute(rates), 1));
  }

  /**
   * Whether a clinician's finding on an earlier chest holds for this one. It does while the takes
   * that it rested on stand: those in which the sound was detected, or else all that were heard.
   */
  boolean upholds(Sound sound, ExaminedSites signed) {
    List<Take> detecting =
        signed.heard().stream().filter(take -> take.verdict(sound) == Verdict.DETECTED).toList();
    return (detecting.isEmpty() ? signed.heard() : detecting)
        .stream()
            .allMatch(
                then ->
                    heard().stream()
                        .anyMatch(
                            now ->
                                report(now).equals(report(then))
                                    && now.verdict(sound) == then.verdict(sound)));
  }

  private boolean hasEverySite() {
    return (wanted.isEmpty() ? standing.keySet() : wanted)
        .stream().allMatch(site -> isUsable(standing.get(site)));
  }

  private Panel panel(Site site) {
    Take take = standing.get(site);
    if (take == null) {
      return Panel.missing(site);
    }
    return new Panel(
        site,
        isUsable(take) ? State.HEARD : State.REPEAT,
        take.advice(),
        Map.copyOf(Maps.transformValues(take.answers(), SummaryRule.Answer::verdict)),
        take.media(),
        take.observations());
  }

  private static String report(Take take) {
    return References.withoutVersion(take.source().outcome());
  }

  private static boolean isUsable(@Nullable Take take) {
    return take != null && take.outcome() == Outcome.USABLE;
  }
}
