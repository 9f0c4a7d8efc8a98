package dev.auscult.review;

import ca.uhn.fhir.rest.server.exceptions.ResourceVersionConflictException;
import ca.uhn.fhir.rest.server.exceptions.UnprocessableEntityException;
import dev.auscult.analysis.Analysis;
import dev.auscult.analysis.Finding;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.SummaryMethod;
import dev.auscult.analysis.Verdict;
import dev.auscult.report.Assembly;
import dev.auscult.report.Conclusion;
import dev.auscult.report.Examination;
import dev.auscult.report.ExaminationCodec;
import dev.auscult.report.ExaminationReport;
import dev.auscult.report.ExaminationWording;
import dev.auscult.report.FindingCodec;
import dev.auscult.report.PresentedForm;
import dev.auscult.report.Results;
import dev.auscult.report.Withdrawal;
import dev.auscult.report.Wording;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Observation.ObservationStatus;
import org.hl7.fhir.r4.model.Reference;

/**
 * What a review changes in a report and its Observations. It changes the copies that it is given.
 */
final class Revision {
  private final Results results;
  private final Review review;
  private final Reference reviewer;

  private final List<Observation> first;
  private final LocalDate day;
  private final List<String> changes = new ArrayList<>();

  /**
   * Begins a review.
   *
   * @param first the models' own Observations, in the same order; none for an examination
   */
  Revision(
      Results results,
      List<Observation> first,
      Review review,
      Reference reviewer,
      ZonedDateTime now) {
    this.results = results;
    this.first = first;
    this.review = review;
    this.reviewer = reviewer;
    this.day = now.toLocalDate();
    results.report().setResultsInterpreter(null).addResultsInterpreter(reviewer.copy());
    results.report().setIssuedElement(Results.instant(now.toInstant()));
  }

  void ofRecording(Media media) {
    if (review.decision() == Decision.REJECT) {
      reject();
      return;
    }
    String earlier = earlierReviews();
    accept();
    DiagnosticReport report = results.report();
    Analysis reviewed = results.analysis();
    Results.conclude(report, reviewed);
    PresentedForm.redraw(report, media, reviewed, earlier + standing());
  }

  /** A correction changes the summary. The sites are corrected in their own reports. */
  void ofExamination() {
    if (review.decision() == Decision.REJECT) {
      reject();
      return;
    }
    DiagnosticReportStatus status = results.report().getStatus();
    if (status == DiagnosticReportStatus.PARTIAL || status == DiagnosticReportStatus.CANCELLED) {
      throw new ResourceVersionConflictException(
          "The examination is "
              + status.toCode()
              + ", so it cannot be signed. Record its other sites, or complete its order.");
    }
    String earlier = earlierReviews();
    accept();
    Examination reviewed = ExaminationCodec.read(results.observations());
    for (Examination.Summary summary : reviewed.summaries()) {
      withCode(summary.sound().code())
          .get(0)
          .getNoteFirstRep()
          .setText(ExaminationWording.sentence(summary, reviewed));
    }
    SummaryMethod rule = Assembly.last(results.provenances()).orElseThrow().rule();
    ExaminationReport.conclude(results.report(), reviewed, rule, earlier + standing());
  }

  /** A later signature does not replace what an earlier reviewer said. */
  private String earlierReviews() {
    String said =
        Results.isSigned(results.report()) ? Conclusion.of(results.report()).review() : "";
    return said.isEmpty() ? "" : said + "\n";
  }

  private String standing() {
    return "%s by %s on %s.%s%s"
        .formatted(
            review.decision().done(),
            reviewer.getDisplay(),
            day,
            String.join("", changes),
            review.note().isEmpty() ? "" : " Note: " + review.note());
  }

  private void reject() {
    new Withdrawal(Withdrawal.Reason.REJECTED, standing()).applyTo(results.report());
    results.observations().forEach(it -> it.setStatus(ObservationStatus.ENTEREDINERROR));
  }

  private void accept() {
    DiagnosticReport report = results.report();
    for (Observation observation : results.observations()) {
      if (observation.getStatus() == ObservationStatus.PRELIMINARY) {
        observation.setStatus(ObservationStatus.FINAL);
      }
    }
    if (review.decision() == Decision.CORRECT) {
      correct();
      report.setStatus(DiagnosticReportStatus.AMENDED);
    } else if (report.getStatus() == DiagnosticReportStatus.PRELIMINARY) {
      report.setStatus(DiagnosticReportStatus.FINAL);
    }
  }

  private void correct() {
    boolean changed = false;
    for (Map.Entry<Sound, Verdict> heard : review.verdicts().entrySet()) {
      changed |= overrule(heard.getKey(), heard.getValue());
    }
    if (!changed && review.note().isEmpty()) {
      throw new UnprocessableEntityException(
          "A correction must change the wheeze or the crackles, or add a note");
    }
  }

  private boolean overrule(Sound sound, Verdict verdict) {
    List<Observation> answers = withCode(sound.code());
    if (answers.isEmpty()) {
      throw new UnprocessableEntityException("This report has no finding on " + sound.code());
    }
    Observation deciding = answers.get(0);
    Verdict before = verdict(deciding);
    if (before == verdict) {
      return false;
    }
    restore(deciding);
    FindingCodec.overrule(deciding, sound, verdict);
    if (modelsVerdict(sound).filter(verdict::equals).isPresent()) {
      restore(deciding);
    }
    amend(deciding, "Changed from '" + words(before) + "'");
    changes.add(
        " Changed %s%s from %s to %s."
            .formatted(
                first.isEmpty() ? "the summary of " : "",
                sound.code(),
                words(before),
                words(verdict)));
    withCode("breath-cycles").stream()
        .findFirst()
        .ifPresent(cycles -> follow(sound, verdict, cycles));
    return true;
  }

  /** The breaths show what the model heard, without the sounds that a clinician has ruled out. */
  private void follow(Sound changed, Verdict verdict, Observation cycles) {
    Finding before = FindingCodec.read(cycles);
    restore(cycles);
    for (Sound sound : Sound.values()) {
      if (withCode(sound.code()).stream().limit(1).anyMatch(Revision::isRuledOutByAClinician)) {
        FindingCodec.removeFromCycles(cycles, sound);
      }
    }
    if (!FindingCodec.read(cycles).equals(before)) {
      amend(
          cycles,
          (verdict == Verdict.NOT_DETECTED ? "Cleared of " : "Marked again with ")
              + changed.code());
    }
  }

  private static boolean isRuledOutByAClinician(Observation sound) {
    return sound.getStatus() == ObservationStatus.AMENDED && verdict(sound) == Verdict.NOT_DETECTED;
  }

  /** Gives an Observation the model's own measurements and marks again. */
  private void restore(Observation observation) {
    original(observation).ifPresent(it -> observation.setComponent(it.copy().getComponent()));
  }

  private Optional<Observation> original(Observation observation) {
    return first.stream().skip(results.observations().indexOf(observation)).findFirst();
  }

  private Optional<Verdict> modelsVerdict(Sound sound) {
    return original(withCode(sound.code()).get(0)).map(Revision::verdict);
  }

  private static Verdict verdict(Observation sound) {
    return ((SoundFinding) FindingCodec.read(sound)).verdict();
  }

  private static String words(Verdict verdict) {
    return Wording.verdict(verdict).toLowerCase(Locale.ROOT);
  }

  private void amend(Observation observation, String change) {
    observation.setStatus(ObservationStatus.AMENDED).setPerformer(null);
    observation.addPerformer(reviewer.copy());
    observation.addNote().setAuthor(reviewer.copy()).setText(change + " in a clinician's review.");
  }

  private List<Observation> withCode(String code) {
    return results.observations().stream()
        .filter(it -> !Examination.isPanel(it) && FindingCodec.read(it).code().equals(code))
        .toList();
  }
}
