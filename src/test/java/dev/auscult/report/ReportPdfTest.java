package dev.auscult.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Optional;
import java.util.Random;
import org.apache.pdfbox.Loader;
import org.apache.pdfbox.cos.COSName;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.pdmodel.PDResources;
import org.apache.pdfbox.text.PDFTextStripper;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.hl7.fhir.r4.model.Media;
import org.junit.jupiter.api.Test;

class ReportPdfTest {
  @Test
  void itSaysWhoWhatAndByWhichModelInAFontOfItsOwn() throws IOException {
    Media media = Examples.media();
    media.getSubject().setDisplay("Zoë Παπαδοπούλου Иванова");
    Results results = Examples.results(media, Examples.everything());

    byte[] pdf = ReportPdf.of(results, Optional.empty());

    assertThat(text(pdf))
        .contains(
            "Zoë Παπαδοπούλου Иванова",
            PresentedForm.site(media.getBodySite()),
            "Wheeze detected.",
            "Analysed by auscultnet",
            Wording.DISCLAIMER);
    assertThat(ReportPdf.of(results, Optional.empty())).isEqualTo(pdf);
    try (PDDocument document = Loader.loadPDF(pdf)) {
      PDResources resources = document.getPage(0).getResources();
      assertThat(resources.getXObjectNames()).hasSize(1);
      for (COSName font : resources.getFontNames()) {
        assertThat(resources.getFont(font).isEmbedded()).isTrue();
      }
    }
  }

  @Test
  void noScriptAndNoLengthOfTextBreaksIt() throws IOException {
    Random random = new Random(14);
    Media media = Examples.media();
    media
        .getSubject()
        .setDisplay(
            "山田 محمد 😀\t(x) \\ "
                + new String(random.ints(3000, 0, 0x11000).toArray(), 0, 3000)
                + " END");

    String text =
        text(ReportPdf.of(Examples.results(media, Examples.everything()), Optional.empty()));

    assertThat(text).contains("□□ □□□□ □ (x)", "END", "Wheeze detected.", "Page 2 of");
  }

  @Test
  void aWithdrawnReportShowsTheNoticeAndNoFinding() throws IOException {
    Results results = Examples.results(Examples.media(), Examples.everything());
    PresentedForm.withdraw(
        results.report().setStatus(DiagnosticReportStatus.ENTEREDINERROR), "Wrong patient.");

    assertThat(text(ReportPdf.of(results, Optional.empty())))
        .contains("withdrawn")
        .doesNotContain("Wheeze");
  }

  private static String text(byte[] pdf) throws IOException {
    try (PDDocument document = Loader.loadPDF(pdf)) {
      return new PDFTextStripper().getText(document);
    }
  }
}
