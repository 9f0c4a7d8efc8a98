package dev.auscult.api;

import static dev.auscult.Ehr.media;
import static dev.auscult.Ehr.newPatient;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.auscult.Ehr;
import dev.auscult.RunningServer;
import dev.auscult.TestData;
import dev.auscult.audio.Encodings;
import dev.auscult.store.References;
import io.restassured.response.Response;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real recordings, and one of them saved in many ways, through the server. */
class RealRecordingsIT {
  private final Ehr ehr = Ehr.of(RunningServer.shared());

  @Test
  void everyFormGivesTheFindingsOfTheOriginal() throws IOException {
    Media original = analysed(TestData.path("recordings/wheeze.wav"));
    for (Path file : files("recordings/forms")) {
      Media form = analysed(file);
      boolean lossless =
          List.of("audio/wav", "audio/flac").contains(form.getContent().getContentType());
      for (String code : List.of("wheeze", "crackles")) {
        Observation expected = finding(original, code);
        Observation found = finding(form, code);
        assertThat(verdict(found)).as("%s in %s", code, file).isEqualTo(verdict(expected));
        if (lossless) {
          assertThat(probability(found))
              .as("%s in %s", code, file)
              .isCloseTo(probability(expected), within(0.05));
        }
      }
    }
  }

  @Test
  void cracklesInATelephoneCodecComeWithAWarning(@TempDir Path folder) throws Exception {
    byte[] wav = Files.readAllBytes(TestData.path("recordings/crackles.wav"));
    Media media =
        ehr.submit(
            media(newPatient(), Encodings.convert(wav, "-c:a adpcm_ima_wav -f wav", folder)));

    assertThat(ehr.awaitReport(media).getConclusion())
        .contains("Crackles detected", "telephone codec");
    assertThat(finding(media, "signal-quality").getValueCodeableConcept().getCoding())
        .extracting(Coding::getCode)
        .containsExactly("adequate", "telephone-codec");
  }

  @Test
  void everyUnusableFileIsRefusedWithItsCause() throws IOException {
    for (Path file : files("recordings/refused")) {
      Response answer = ehr.post(media(newPatient(), Files.readAllBytes(file)));
      String cause =
          answer.statusCode() == 201
              ? ehr.awaitTask(Ehr.body(answer, 201, Media.class)).getStatusReason().getText()
              : Ehr.refusal(answer, 422);
      assertThat(cause)
          .as(file.toString())
          .containsAnyOf("no samples", "no audio", "web page", "short");
    }
  }

  private static List<Path> files(String folder) throws IOException {
    try (Stream<Path> listing = Files.list(TestData.path(folder))) {
      List<Path> files = listing.sorted().toList();
      assertThat(files).isNotEmpty();
      return files;
    }
  }

  private Media analysed(Path file) throws IOException {
    Media media = ehr.submit(media(newPatient(), Files.readAllBytes(file)));
    ehr.awaitReport(media);
    return media;
  }

  private Observation finding(Media media, String code) {
    return ehr.search(Observation.class, "code=" + code + "&derived-from=" + References.to(media))
        .get(0);
  }

  private static String verdict(Observation finding) {
    return finding.getInterpretationFirstRep().getCodingFirstRep().getCode();
  }

  private static double probability(Observation finding) {
    return finding.getComponent().stream()
        .filter(part -> part.getCode().getCodingFirstRep().getCode().equals("probability"))
        .findFirst()
        .orElseThrow()
        .getValueQuantity()
        .getValue()
        .doubleValue();
  }
}
