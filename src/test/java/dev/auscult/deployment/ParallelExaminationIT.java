package dev.auscult.deployment;

import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.patiently;
import static dev.auscult.Ehr.wav;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.examination.Examiner;
import dev.auscult.report.ChestZone;
import dev.auscult.report.Examination.State;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("long")
class ParallelExaminationIT {
  @Test
  void twelveSitesPostedAtOnceWhileAWorkerIsKilledGiveOneReport(@TempDir Path folder)
      throws Exception {
    List<ChestZone> zones = List.of(ChestZone.values()).subList(0, 12);
    try (Layout layout = new Layout(folder)) {
      layout.start();
      Examiner examiner =
          new Examiner(Ehr.of(layout.apis.get(0)), newPatient(), zones.toArray(ChestZone[]::new));
      AtomicInteger sites = new AtomicInteger();

      Ehr.inParallel(
          zones.size(),
          () -> {
            int site = sites.getAndIncrement();
            return Ehr.of(layout.apis.get(site % 2))
                .submit(examiner.take(zones.get(site), wav(site)));
          });
      String held = "select picked_by from analysis_job where picked";
      patiently().pollInterval(Duration.ofMillis(5)).until(() -> !layout.query(held).isEmpty());
      layout.workers.get(0).kill();

      patiently().until(() -> layout.query("select task_instance from analysis_job").isEmpty());
      assertThat(Ehr.of(layout.apis.get(1)).search(DiagnosticReport.class, examiner.query()))
          .singleElement()
          .matches(report -> report.getStatus() == DiagnosticReportStatus.PRELIMINARY);
      assertThat(examiner.findings().panels(State.HEARD))
          .extracting(panel -> panel.site().label())
          .containsExactlyElementsOf(zones.stream().map(ChestZone::label).toList());
      assertThat(layout.apis.get(0).run("audit", "verify").status()).isZero();
    }
  }
}
