package dev.auscult.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.html.HtmlEscapers;
import dev.auscult.analysis.Analysis;
import dev.auscult.audio.Recording;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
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
  private static final String TITLE = "Lung sound report";

  private static final String HEAD =
      "<!DOCTYPE html><html lang='en'><head><meta charset='utf-8'>"
          + "<meta name='viewport' content='width=device-width'><title>"
          + TITLE
          + "</title><style>body{font:15px/1.45 sans-serif;color:#17232d;max-width:50em;"
          + "margin:1.5em auto;padding:0 1em}h1{font-size:1.1em;margin:0}h2{font-size:1.5em}"
          + "table{border-collapse:collapse;width:100%}th,td{text-align:left;vertical-align:top;"
          + "padding:.4em 1em .4em 0;border-top:1px solid #ccd5dc}th,th+td{white-space:nowrap}"
          + "small{color:#4d5c68}</style></head><body><h1>"
          + TITLE
          + "</h1>";

  private static final String FOOT =
      "<p><small>" + Wording.DISCLAIMER + "</small></p></body></html>";

  // Text from users is escaped, so it can hold neither a quote nor an angle bracket.
  private static final Pattern PICTURE = Pattern.compile("'data:image/png;base64,([^']+)'");
  private static final Pattern HTML_HEADING = Pattern.compile("(?<=</h1><p>)[^<]*");
  private static final Pattern TEXT_HEADING = Pattern.compile("(?<=^Lung sounds: ).*(?= \\()");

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
    Matcher png = PICTURE.matcher(content(report.getPresentedFormFirstRep()));
    report.setPresentedForm(
        forms(describe(media), standing, png.find() ? png.group(1) : "", analysis));
  }

  /** Brings the heading up to date after a change to the Media's body site or time. */
  static void retitle(DiagnosticReport report, Media media) {
    String title = describe(media);
    for (Attachment form : report.getPresentedForm()) {
      boolean html = form.getContentType().equals("text/html");
      String heading = Matcher.quoteReplacement(html ? escape(title) : TextReport.printable(title));
      Pattern place = html ? HTML_HEADING : TEXT_HEADING;
      form.setData(place.matcher(content(form)).replaceFirst(heading).getBytes(UTF_8));
    }
  }

  /** Replaces the findings with a notice, so that an EHR stops showing what no longer holds. */
  public static void withdraw(DiagnosticReport report, String reason) {
    String notice = "This report is withdrawn. Do not use its findings. " + reason;
    report.setPresentedForm(
        attachments(
            HEAD + "<h2>" + escape(notice) + "</h2>" + FOOT,
            notice + "\n" + Wording.DISCLAIMER + "\n"));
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
                media.getContent().getTitle())
            .filter(Objects::nonNull)
            .collect(Collectors.joining(", "));
    return (known.isEmpty() ? "Media/" + media.getIdPart() : known)
        + (Results.isTimedByReceipt(media) ? ", dated by its time of receipt" : "");
  }

  private static List<Attachment> forms(
      String title, String standing, String png, Analysis analysis) {
    return attachments(
        html(title, standing, png, analysis), TextReport.of(title, standing, analysis));
  }

  private static List<Attachment> attachments(String html, String text) {
    return new ArrayList<>(List.of(attachment("text/html", html), attachment("text/plain", text)));
  }

  private static String content(Attachment form) {
    return new String(form.getData(), UTF_8);
  }

  private static String html(String title, String standing, String png, Analysis analysis) {
    StringBuilder html = new StringBuilder(HEAD);
    html.append("<p>" + escape(title) + "<br><strong>" + escape(standing) + "</strong></p>");
    html.append("<h2>" + escape(Wording.conclusion(analysis)) + "</h2>");
    html.append(AnnotatedPicture.svg(png, Timeline.of(analysis)));
    html.append("<p><small>Darker is louder. W wheeze, C crackles, N normal.</small></p><table>");
    for (Wording.Row row : Wording.rows(analysis)) {
      html.append("<tr><th scope='row'>" + escape(row.question()) + "</th>");
      html.append("<td>" + escape(row.answer()) + "</td><td>" + escape(row.detail()));
      if (!row.leading()) {
        html.append(" <small>By " + escape(row.model()) + "; not in the conclusion.</small>");
      }
      html.append("</td></tr>");
    }
    html.append(
        "</table><p><small>Analysed by " + escape(Wording.models(analysis)) + ".</small></p>");
    return html.append(FOOT).toString();
  }

  private static String escape(String text) {
    return HtmlEscapers.htmlEscaper().escape(text);
  }

  private static Attachment attachment(String mediaType, String content) {
    return new Attachment()
        .setContentType(mediaType)
        .setLanguage("en")
        .setTitle(TITLE)
        .setData(content.getBytes(UTF_8));
  }
}
