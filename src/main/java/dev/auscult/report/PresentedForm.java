package dev.auscult.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auscult.analysis.Analysis;
import dev.auscult.audio.Recording;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;

/**
 * The whole report for an EHR that shows nothing else: a page of HTML with the annotated picture,
 * and the same in plain text. Both are inline, because such an EHR has no token to fetch with.
 */
public final class PresentedForm {
  static final String TITLE = "Lung sound report";

  private static final String BEFORE_TEXT_HEADING = "Lung sounds: ";

  private PresentedForm() {}

  /** Both forms of a report that nobody has reviewed. */
  static List<Attachment> of(Media media, Recording recording, Analysis analysis) {
    String png = Base64.getEncoder().encodeToString(Spectrogram.thumbnail(recording));
    return forms(describe(media), TextReport.UNREVIEWED, png, analysis);
  }

  /**
   * Draws a report's forms again, on the spectrogram that they already hold.
   *
   * @param standing a sentence on who has reviewed the report
   */
  public static void redraw(
      DiagnosticReport report, Media media, Analysis analysis, String standing) {
    String png = HtmlForm.picture(content(report.getPresentedFormFirstRep()));
    report.setPresentedForm(forms(describe(media), standing, png, analysis));
  }

  /** Brings the heading up to date after a change to the Media's body site or time. */
  static void retitle(DiagnosticReport report, Media media) {
    String title = describe(media);
    for (Attachment form : report.getPresentedForm()) {
      String old = content(form);
      // The text's first line ends with the recording's length, in brackets.
      String retitled =
          form.getContentType().equals("text/html")
              ? HtmlForm.withHeading(old, title)
              : BEFORE_TEXT_HEADING
                  + TextReport.printable(title)
                  + old.substring(old.lastIndexOf(" (", old.indexOf('\n')));
      form.setData(retitled.getBytes(UTF_8));
    }
  }

  /** Replaces the findings with a notice, so that an EHR stops showing what no longer holds. */
  public static void withdraw(DiagnosticReport report, String reason) {
    String notice = "This report is withdrawn. Do not use its findings. " + reason;
    report.setPresentedForm(
        attachments(HtmlForm.withdrawn(notice), notice + "\n" + Wording.DISCLAIMER + "\n"));
  }

  /** What a report of its kind is called. */
  public static String title(DiagnosticReport report) {
    return Examination.isReport(report) ? ExaminationWording.TITLE : TITLE;
  }

  /** What a withdrawn report says in place of its findings. */
  public static String notice(DiagnosticReport withdrawn) {
    return content(withdrawn.getPresentedForm().get(1)).replace(Wording.DISCLAIMER, "").strip();
  }

  /** The spectrogram that a report holds, as a PNG. */
  static byte[] picture(DiagnosticReport report) {
    return Base64.getDecoder().decode(HtmlForm.picture(content(report.getPresentedFormFirstRep())));
  }

  /** The patient as the Media names them, or null when it does not. */
  public static @Nullable String patient(Reference subject) {
    String key =
        subject.getReference() != null
            ? subject.getReference()
            : subject.getIdentifier().getValue();
    if (subject.getDisplay() == null) {
      return key;
    }
    return key == null ? subject.getDisplay() : subject.getDisplay() + " (" + key + ")";
  }

  /** The body site in words, or null when the Media gives none. */
  public static @Nullable String site(CodeableConcept site) {
    if (site.getText() != null || !site.hasCoding()) {
      return site.getText();
    }
    Optional<Coding> zone =
        Site.mostSpecific(site).filter(it -> ChestZone.SYSTEM.equals(it.getSystem()));
    if (zone.isPresent()) {
      return ChestZone.label(zone.get().getCode());
    }
    Coding coding = site.getCodingFirstRep();
    return coding.getDisplay() != null || coding.getCode() == null
        ? coding.getDisplay()
        : "site " + coding.getCode();
  }

  private static String describe(Media media) {
    String known =
        Stream.of(
                patient(media.getSubject()),
                site(media.getBodySite()),
                media.hasCreatedDateTimeType() ? media.getCreated().primitiveValue() : null,
                Results.isTimedByReceipt(media) ? "dated by receipt" : null,
                media.getContent().getTitle())
            .filter(Objects::nonNull)
            .collect(Collectors.joining(", "));
    return known.isEmpty() ? "Media/" + media.getIdPart() : known;
  }

  private static List<Attachment> forms(
      String title, String standing, String png, Analysis analysis) {
    return attachments(
        HtmlForm.of(title, standing, png, analysis), TextReport.of(title, standing, analysis));
  }

  static List<Attachment> attachments(String html, String text) {
    return new ArrayList<>(List.of(attachment("text/html", html), attachment("text/plain", text)));
  }

  private static String content(Attachment form) {
    return new String(form.getData(), UTF_8);
  }

  private static Attachment attachment(String mediaType, String content) {
    return new Attachment()
        .setContentType(mediaType)
        .setLanguage("en")
        .setTitle(TITLE)
        .setData(content.getBytes(UTF_8));
  }
}
