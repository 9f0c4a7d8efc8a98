package dev.auscult.report;

import ca.uhn.fhir.model.api.TemporalPrecisionEnum;
import com.google.common.base.Strings;
import dev.auscult.analysis.Analysis;
import dev.auscult.patient.Identity;
import dev.auscult.patient.StatedPatient;
import dev.auscult.report.PdfPages.Cell;
import dev.auscult.report.PdfPages.Style;
import dev.auscult.store.References;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;

/** One version of a report as a PDF, made from what is stored and nothing else. */
public final class ReportPdf {
  private static final Style BODY = new Style(10, PdfPages.INK, false);
  private static final Style STRONG = new Style(10, PdfPages.INK, true);
  private static final Style LABEL = new Style(10, PdfPages.MUTED, false);
  private static final Style SMALL = new Style(7.5f, PdfPages.MUTED, false);
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss z (VV)", Locale.ENGLISH);
  private static final float MARGIN = 44;
  private static final float PLOT_WIDTH = PdfPages.WIDTH - MARGIN;
  private static final float PLOT_HEIGHT = 140;
  private static final float LANE_HEIGHT = 17;
  private static final float SITE_WIDTH = 160;
  private static final float LABEL_WIDTH = 90;

  private final Stationery stationery;
  private final PdfPages pages;
  private final Results results;
  private final DiagnosticReport report;

  private ReportPdf(Stationery stationery, PdfPages pages, Results results) {
    this.stationery = stationery;
    this.pages = pages;
    this.results = results;
    this.report = results.report();
  }

  /**
   * Draws a report with what one record says of its patient.
   *
   * @deprecated give an {@link Identity}
   */
  @Deprecated
  public static byte[] of(Results results, Optional<Patient> patient) {
    return of(results, Identity.of(StatedPatient.of(results.report()), patient), Stationery.PLAIN);
  }

  /** What to save a stored report's PDF as. It names no patient. */
  public static String fileName(String reportId) {
    return "lung-sound-report-" + reportId + ".pdf";
  }

  public static byte[] of(Results results, Identity patient, Stationery stationery) {
    try (PdfPages pages = stationery.pages()) {
      return new ReportPdf(stationery, pages, results).draw(patient);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private byte[] draw(Identity patient) throws IOException {
    boolean withdrawn = report.getStatus() == DiagnosticReportStatus.ENTEREDINERROR;
    boolean whole = Examination.isReport(report);
    String title = PresentedForm.title(report);
    Conclusion conclusion = Conclusion.of(report);
    pages.paragraph(title, new Style(18, PdfPages.INK, true));
    pages.rule();
    fact("Patient", patient.name());
    fact("Born", patient.born());
    fact("Record number", patient.recordNumber());
    fact("Recorded as", Strings.emptyToNull(patient.recordedAs()));
    fact(conclusion.timedByReceipt() ? "Received" : "Recorded", time(Results.start(report)));
    fact("Site", PresentedForm.site(results.observations().get(0).getBodySite()));
    fact("Status", status());
    fact("Reviewer", report.getResultsInterpreterFirstRep().getDisplay());
    pages.rule();
    pages.take(6);
    Style headline = new Style(14, withdrawn ? 0x962019 : PdfPages.INK, true);
    if (withdrawn) {
      pages.paragraph(PresentedForm.notice(report), headline);
    } else {
      String erased = ErasedAudio.isMarked(report) ? "\n" + ErasedAudio.REASON : "";
      pages.paragraph(conclusion.summary(), headline);
      pages.take(4);
      pages.paragraph((conclusion.remarks() + erased).strip(), BODY);
      if (whole) {
        sites(ExaminationCodec.read(results.observations()));
      } else {
        findings(results.analysis());
      }
    }
    if (stationery.console.isPresent()) {
      pages.take(6);
      pages.link(
          "Open this report in Auscult",
          stationery.console.get() + "/reports/" + report.getIdPart(),
          new Style(10, 0x0b5cad, false));
    }
    return pages.finish(
        title,
        "Patient: %s. Born: %s. Record number: %s."
            .formatted(
                StringUtils.abbreviate(patient.name(), 100),
                patient.born(),
                patient.recordNumber()),
        Wording.DISCLAIMER,
        References.to(report) + ", version " + report.getMeta().getVersionId());
  }

  private void findings(Analysis analysis) throws IOException {
    pages.take(10);
    picture(Timeline.of(analysis));
    pages.paragraph("Darker is louder. W wheeze, C crackles, N normal.", SMALL);
    pages.take(8);
    for (Wording.Row row : Wording.rows(analysis)) {
      String aside = row.leading() ? "" : " By " + row.model() + "; not in the conclusion.";
      pages.rule();
      pages.row(
          new Cell(row.question(), 100, STRONG),
          new Cell(row.answer(), 100, BODY),
          new Cell((row.detail() + aside).strip(), PdfPages.WIDTH - 200, BODY));
    }
    pages.rule();
    pages.paragraph("Analysed by " + Wording.models(analysis) + ".", LABEL);
  }

  private void sites(Examination examination) throws IOException {
    float column = (PdfPages.WIDTH - SITE_WIDTH) / 2;
    pages.take(10);
    ChestDrawing.draw(pages, examination);
    pages.row(
        new Cell("Site", SITE_WIDTH, LABEL),
        new Cell("Wheeze", column, LABEL),
        new Cell("Crackles", column, LABEL));
    for (ExaminationWording.Row row : ExaminationWording.rows(examination)) {
      pages.rule();
      Cell site = new Cell(row.site(), SITE_WIDTH, STRONG);
      if (row.remark().isEmpty()) {
        pages.row(
            site, new Cell(row.wheeze(), column, BODY), new Cell(row.crackles(), column, BODY));
      } else {
        pages.row(site, new Cell(row.remark(), 2 * column, BODY));
      }
    }
    pages.rule();
    pages.row(
        new Cell("Respiratory rate", SITE_WIDTH, STRONG),
        new Cell(ExaminationWording.rate(examination), column, BODY));
    pages.rule();
    String rule =
        Assembly.last(results.provenances()).map(it -> it.rule().display() + ". ").orElse("");
    pages.paragraph(rule + "Each site's recording has a report of its own.", LABEL);
  }

  private void picture(Timeline timeline) throws IOException {
    float top = pages.take(PLOT_HEIGHT + 22 + LANE_HEIGHT * timeline.lanes().size());
    float left = PdfPages.LEFT + MARGIN;
    pages.image(PresentedForm.picture(report), left, top, PLOT_WIDTH, PLOT_HEIGHT);
    pages.outline(left, top, PLOT_WIDTH, PLOT_HEIGHT);
    for (int hertz = 0; hertz < Spectrogram.TOP_HERTZ; hertz += 500) {
      float up = PLOT_HEIGHT * hertz / Spectrogram.TOP_HERTZ;
      pages.text(hertz + " Hz", left - 4, top + PLOT_HEIGHT - up, 1, SMALL);
    }
    top += PLOT_HEIGHT + 5;
    for (Timeline.Lane lane : timeline.lanes()) {
      pages.text(lane.name(), left - 4, top + 10, 1, SMALL);
      pages.box(left, top, PLOT_WIDTH, LANE_HEIGHT - 3, 0xf1f4f6);
      for (Timeline.Mark mark : lane.marks()) {
        float from = across(timeline, mark.interval().startSeconds());
        float width = Math.max(1, across(timeline, mark.interval().endSeconds()) - from);
        pages.box(from, top, width, LANE_HEIGHT - 3, mark.colour());
        // In a long recording, outlines would be all that there is to see.
        if (width > 4) {
          pages.outline(from, top, width, LANE_HEIGHT - 3);
        }
        if (width > 8 * mark.letters().length()) {
          pages.text(
              mark.letters(),
              from + width / 2,
              top + 10,
              0.5f,
              new Style(7.5f, PdfPages.INK, false));
        }
      }
      top += LANE_HEIGHT;
    }
    for (int second : timeline.ticks(12)) {
      pages.text(second + " s", across(timeline, second), top + 8, 0.5f, SMALL);
    }
  }

  private static float across(Timeline timeline, double seconds) {
    return PdfPages.LEFT + MARGIN + PLOT_WIDTH * (float) timeline.fraction(seconds);
  }

  private void fact(String label, @Nullable String value) throws IOException {
    if (value != null) {
      pages.row(
          new Cell(label, LABEL_WIDTH, LABEL), new Cell(value, PdfPages.WIDTH - LABEL_WIDTH, BODY));
    }
  }

  /** A date without a time is the same in every zone. */
  private String time(DateTimeType time) {
    return stationery
        .zone
        .filter(zone -> time.getPrecision().compareTo(TemporalPrecisionEnum.DAY) > 0)
        .map(zone -> TIME.format(time.getValue().toInstant().atZone(zone)))
        .orElseGet(() -> Wording.time(time));
  }

  private String status() {
    return switch (report.getStatus()) {
      case FINAL -> "Final: confirmed by a clinician.";
      case AMENDED -> "Corrected by a clinician.";
      case ENTEREDINERROR -> "Withdrawn.";
      default -> TextReport.unreviewed(report);
    };
  }
}
