package dev.auscult.report;

import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SummaryMethod;
import dev.auscult.analysis.Verdict;
import dev.auscult.report.Examination.Panel;
import dev.auscult.report.Examination.State;
import dev.auscult.report.Examination.Summary;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DiagnosticReport;

/** An examination in plain words, for the EHR, the PDF and the console alike. */
public final class ExaminationWording {
  static final String TITLE = "Lung examination report";

  private ExaminationWording() {}

  /** One site as a row of a table. Either its two verdicts or its remark are empty. */
  public record Row(String site, String wheeze, String crackles, String remark) {}

  /** What was found, where, and which sites are wanting. */
  public static String conclusion(Examination examination, boolean partial) {
    List<String> sentences = new ArrayList<>();
    int heard = examination.panels(State.HEARD).size();
    int sites = examination.panels().size();
    if (heard > 0) {
      // What was found comes first, where a hurried reader will see it.
      examination.summaries().stream()
          .sorted(Comparator.comparing(it -> it.verdict() != Verdict.DETECTED))
          .forEach(summary -> sentences.add(sentence(summary, examination)));
    }
    String count =
        heard == 0
            ? "No site heard"
            : "%d of %d %s heard".formatted(heard, sites, sites == 1 ? "site" : "sites");
    sentences.add(count + (partial ? " so far." : "."));
    for (State state : List.of(State.REPEAT, State.MISSING)) {
      if (!examination.panels(state).isEmpty()) {
        sentences.add(
            state.label() + ": " + list(examination.panels(state).stream().map(Panel::site)) + ".");
      }
    }
    return String.join(" ", sentences);
  }

  /** A report's two verdicts, without the sites. */
  public static String brief(DiagnosticReport report) {
    return Stream.of(Sound.values())
        .map(
            sound ->
                Wording.name(sound.code())
                    + " "
                    + Wording.verdict(Results.verdict(report, sound)).toLowerCase(Locale.ROOT)
                    + ".")
        .collect(Collectors.joining(" "));
  }

  public static String sentence(Summary summary, Examination examination) {
    String name = Wording.name(summary.sound().code());
    String where = list(summary.detectedAt().stream());
    return switch (summary.verdict()) {
      case DETECTED -> name + " detected" + (where.isEmpty() ? "." : ": " + where + ".");
      case NOT_DETECTED -> "No " + summary.sound().code() + " detected.";
      case INDETERMINATE -> name + doubt(summary.sound(), examination);
    };
  }

  public static List<Row> rows(Examination examination) {
    return examination.panels().stream()
        .map(
            panel ->
                new Row(
                    panel.site().label(),
                    verdict(panel, Sound.WHEEZE),
                    verdict(panel, Sound.CRACKLES),
                    panel.state() == State.HEARD
                        ? ""
                        : (panel.state().label() + ". " + panel.advice()).strip()))
        .toList();
  }

  /** Such as "18 a minute". */
  public static String rate(Examination examination) {
    Double perMinute = examination.perMinute();
    return perMinute == null ? "Not measured" : Math.round(perMinute) + " a minute";
  }

  /**
   * The rule of new examinations.
   *
   * @deprecated a report has its own, in {@link Assembly#rule}
   */
  @Deprecated
  public static String rule() {
    return SummaryMethod.CURRENT.display();
  }

  private static String doubt(Sound sound, Examination examination) {
    String doubtful =
        list(
            examination.panels(State.HEARD).stream()
                .filter(panel -> panel.verdicts().get(sound) != Verdict.NOT_DETECTED)
                .map(Panel::site));
    if (!doubtful.isEmpty()) {
      return " uncertain, so listen at: " + doubtful + ".";
    }
    return examination.panels(State.HEARD).size() < examination.panels().size()
        ? " not ruled out, as not every site was heard."
        : " uncertain.";
  }

  private static String verdict(Panel panel, Sound sound) {
    Verdict verdict = panel.verdicts().get(sound);
    return verdict == null ? "" : Wording.verdict(verdict);
  }

  /** With semicolons, as a site's name may hold a comma. */
  private static String list(Stream<Site> sites) {
    return sites.map(Site::label).collect(Collectors.joining("; "));
  }
}
