package dev.auscult.console;

import dev.auscult.console.Visitor.Frame;
import dev.auscult.lineage.Reproduction;
import io.quarkus.qute.CheckedTemplate;
import io.quarkus.qute.TemplateInstance;
import org.jspecify.annotations.Nullable;

/** The pages in {@code templates/examination}. The build checks each against its parameters. */
@CheckedTemplate(basePath = "examination")
final class ExaminationTemplates {
  private ExaminationTemplates() {}

  static native TemplateInstance list(
      Frame frame, boolean mayStart, String patient, Listing<ExaminationsPage.Row> examinations);

  static native TemplateInstance examination(
      Frame frame, ExaminationView examination, Guidance guidance, boolean mayReview);

  static native TemplateInstance lineage(
      Frame frame, AssemblyView lineage, @Nullable Reproduction reproduction);

  static native TemplateInstance patient(
      Frame frame, String patient, String id, Course course, String older);
}
