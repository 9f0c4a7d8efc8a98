package dev.auscult.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.CodeSystem;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Resource;

/** How a Media and its reports say that the audio has been erased, while they themselves stay. */
public final class ErasedAudio {
  /** Why audio that was stored cannot be had. */
  public static final String REASON = "The audio was erased at the end of its retention period.";

  private static final String SYSTEM = Codes.BASE + "/CodeSystem/retention";
  private static final String CODE = "audio-erased";
  private static final String BEFORE_FINDINGS = "<h2>";

  private ErasedAudio() {}

  public static boolean isMarked(Resource resource) {
    return resource.getMeta().getTag(SYSTEM, CODE) != null;
  }

  /** Adds or removes the tag by which {@code _tag=audio-erased} finds a resource. */
  public static void setMarked(Resource resource, boolean erased) {
    resource.getMeta().getTag().removeIf(tag -> tag.is(SYSTEM, CODE));
    if (erased) {
      resource.getMeta().addTag(SYSTEM, CODE, "Audio erased");
    }
  }

  /** Has a report say so: in a tag, beside its link to the Media, and in all that people read. */
  public static void announce(DiagnosticReport report) {
    setMarked(report, true);
    report.getMediaFirstRep().setComment(REASON);
    if (!report.getConclusion().endsWith(REASON)) {
      report.setConclusion(report.getConclusion() + "\n" + REASON);
    }
    for (Attachment form : report.getPresentedForm()) {
      String old = new String(form.getData(), UTF_8);
      if (!old.contains(REASON)) {
        form.setData(
            (form.getContentType().equals("text/html") ? inPage(old) : old + REASON + "\n")
                .getBytes(UTF_8));
      }
    }
  }

  /** Has a report go on saying so, after its conclusion and forms have been written anew. */
  public static void restate(DiagnosticReport report) {
    if (isMarked(report)) {
      announce(report);
    }
  }

  /** The small spectrogram that a report's first version holds, as a PNG. */
  public static byte[] picture(DiagnosticReport first) {
    return PresentedForm.picture(first);
  }

  static CodeSystem codeSystem() {
    CodeSystem system = new CodeSystem();
    system.setId("CodeSystem/retention");
    system
        .setUrl(SYSTEM)
        .setName("Retention")
        .setDescription("Tags for what retention has done to a recording.")
        .setStatus(Enumerations.PublicationStatus.ACTIVE)
        .setCaseSensitive(true)
        .setContent(CodeSystem.CodeSystemContentMode.COMPLETE);
    system.addConcept().setCode(CODE).setDisplay("Audio erased").setDefinition(REASON);
    return system;
  }

  /** A withdrawn report's page has no findings, and is left as it is. */
  private static String inPage(String page) {
    return page.replaceFirst(BEFORE_FINDINGS, "<p>" + REASON + "</p>" + BEFORE_FINDINGS);
  }
}
