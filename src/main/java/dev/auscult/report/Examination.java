package dev.auscult.report;

import dev.auscult.analysis.Sound;
import dev.auscult.analysis.Verdict;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Observation;
import org.jspecify.annotations.Nullable;

/**
 * What was found over a whole chest.
 *
 * @param panels the order's sites in its order, and then any others
 * @param perMinute the respiratory rate, if any site gave one
 */
public record Examination(List<Summary> summaries, List<Panel> panels, @Nullable Double perMinute) {
  /** The code of an examination's report, as a search value. */
  public static final String CODE = LocalCode.SYSTEM + "|" + LocalCode.LUNG_EXAMINATION.code();

  /**
   * One sound over all sites.
   *
   * @param detectedAt may hold a site although the verdict is indeterminate
   */
  public record Summary(Sound sound, Verdict verdict, List<Site> detectedAt) {}

  /** How far a site has got. */
  public enum State {
    HEARD,
    REPEAT,
    MISSING;

    /** Such as "Record again". */
    public String label() {
      return code().display();
    }

    LocalCode code() {
      return LocalCode.valueOf("SITE_" + name());
    }
  }

  /**
   * One site.
   *
   * @param advice why it must be recorded again; otherwise empty
   * @param verdicts empty unless it was heard
   * @param media the recording that stands for it, as {@code Media/ID}
   * @param members that recording's Observations
   */
  public record Panel(
      Site site,
      State state,
      String advice,
      Map<Sound, Verdict> verdicts,
      @Nullable String media,
      List<String> members) {
    public static Panel missing(Site site) {
      return new Panel(site, State.MISSING, "", Map.of(), null, List.of());
    }
  }

  /** What is ordered. */
  public static CodeableConcept concept() {
    return LocalCode.LUNG_EXAMINATION.concept();
  }

  /** Whether a report is an examination's, and not one recording's. */
  public static boolean isReport(DiagnosticReport report) {
    return report.getCode().hasCoding(LocalCode.SYSTEM, LocalCode.LUNG_EXAMINATION.code());
  }

  /** Whether an Observation is an examination's panel for a site. */
  public static boolean isPanel(Observation observation) {
    return observation.getCode().hasCoding(LocalCode.SYSTEM, LocalCode.EXAMINATION_SITE.code());
  }

  public Summary summary(Sound sound) {
    return summaries.stream().filter(it -> it.sound == sound).findFirst().orElseThrow();
  }

  public List<Panel> panels(State state) {
    return panels.stream().filter(panel -> panel.state == state).toList();
  }

  /** The same with a clinician's verdict on a sound. */
  public Examination overruled(Sound sound, Verdict verdict) {
    Summary heard =
        new Summary(
            sound, verdict, verdict == Verdict.DETECTED ? summary(sound).detectedAt : List.of());
    return new Examination(
        summaries.stream().map(it -> it.sound == sound ? heard : it).toList(), panels, perMinute);
  }
}
