package dev.auscult.hl7;

import dev.auscult.analysis.SoundFinding;
import dev.auscult.digest.Sha256;
import dev.auscult.report.Codes;
import dev.auscult.report.FindingCodec;
import dev.auscult.report.PresentedForm;
import dev.auscult.report.Results;
import dev.auscult.report.Wording;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Type;

/**
 * One version of a report as an ORU^R01 of version 2.5.1, as docs/hl7.md lays it out. It holds no
 * time but the report's own, so it is the same each time that it is sent.
 */
public final class ResultMessage {

  private static final Map<String, String> CODING_SYSTEMS =
      Map.of(
          "http://loinc.org",
          "LN",
          Codes.SNOMED,
          "SCT",
          Codes.BASE + "/CodeSystem/lung-sounds",
          "99AUS");

  /** What the receiver is to do with it: OBR-25, and OBX-11. */
  public enum Status {
    PRELIMINARY("P", "P"),
    FINAL("F", "F"),
    CORRECTED("C", "C"),
    WITHDRAWN("X", "X"),
    WRONG_PATIENT("C", "W");

    private final String ofOrder;
    private final String ofRow;

    Status(String ofOrder, String ofRow) {
      this.ofOrder = ofOrder;
      this.ofRow = ofRow;
    }

    boolean withdraws() {
      return this == WITHDRAWN || this == WRONG_PATIENT;
    }
  }

  private final Results results;
  private final DiagnosticReport report;
  private final Status status;
  private final String stethoscope;
  private final List<Hl7Segment> rows = new ArrayList<>();

  /** Prepares a message. The Media is the one that was analysed. */
  public ResultMessage(Results results, Media media, Status status) {
    this.results = results;
    this.report = results.report();
    this.status = status;
    this.stethoscope =
        Stream.of(
                media.getDevice().getIdentifier().getValue(),
                media.getDevice().getDisplay(),
                media.getDeviceName())
            .filter(Objects::nonNull)
            .findFirst()
            .orElse("");
  }

  /** MSH-10, which the acknowledgement must repeat. */
  public String controlId() {
    return shortened(report.getIdPart() + "/" + report.getMeta().getVersionId());
  }

  /** The message, with the PDF if one is given. */
  public String encode(Hl7Settings settings, ResultAddress address, Optional<byte[]> pdf) {
    Hl7Segment msh = Hl7Segment.header();
    for (int i = 0; i < settings.header().size(); i++) {
      msh.setEncoded(3 + i, settings.header().get(i));
    }
    msh.set(7, Hl7Times.write(report.getMeta().getLastUpdatedElement()))
        .set(9, "ORU", "R01", "ORU_R01")
        .set(10, controlId())
        .set(11, "P")
        .set(12, "2.5.1")
        .set(18, "UNICODE UTF-8");
    String filler = shortened(report.getIdPart());
    Hl7Segment obr =
        new Hl7Segment("OBR")
            .set(1, "1")
            .setEncoded(2, address.placerOrder())
            .set(3, filler)
            .set(4, coded(report.getCode()))
            .set(7, Hl7Times.write(Results.start(report)))
            .set(18, address.sendersOrder())
            .set(22, Hl7Times.write(report.getMeta().getLastUpdatedElement()))
            .set(24, "OTH")
            .set(25, status.ofOrder);
    Reference reviewer = report.getResultsInterpreterFirstRep();
    if (!reviewer.isEmpty()) {
      TextEscaping text = new TextEscaping();
      obr.setEncoded(
          32,
          Stream.of(reviewer.getIdentifier().getValue(), reviewer.getDisplay())
              .map(it -> text.escape(Registry.oneLine(it), Hl7Segment.USUAL))
              .collect(Collectors.joining("&")));
    }
    List<Hl7Segment> segments = new ArrayList<>(List.of(msh));
    segments.addAll(address.patientAndVisit());
    segments.add(
        new Hl7Segment("ORC").set(1, "RE").setEncoded(2, address.placerOrder()).set(3, filler));
    segments.add(obr);
    segments.add(new Hl7Segment("NTE").set(1, "1").set(3, Wording.DISCLAIMER));
    segments.addAll(rows(pdf));
    return segments.stream().map(Hl7Segment::toString).collect(Collectors.joining());
  }

  private List<Hl7Segment> rows(Optional<byte[]> pdf) {
    rows.clear();
    Hl7Segment conclusion = row("TX", coded(report.getCode()));
    List<String> lines =
        (status.withdraws() ? PresentedForm.notice(report) : report.getConclusion())
            .lines()
            .toList();
    for (int i = 0; i < lines.size(); i++) {
      conclusion.repeat(5, i, lines.get(i));
    }
    CodeableConcept site = results.observations().get(0).getBodySite();
    if (PresentedForm.site(site) != null) {
      String code =
          site.getCoding().stream()
              .filter(it -> Codes.SNOMED.equals(it.getSystem()))
              .map(Coding::getCode)
              .filter(Objects::nonNull)
              .findFirst()
              .orElse("");
      row("CWE", SentRecording.SITE_CODE, "Location of breath sounds by Auscultation", "LN")
          .set(5, code, PresentedForm.site(site), code.isEmpty() ? "" : "SCT");
    }
    // A chart gets only the answers that decide the conclusion. Research output is in the PDF.
    List<Wording.Row> worded = Wording.rows(results.analysis());
    for (int i = 0; i < worded.size(); i++) {
      if (worded.get(i).leading()) {
        finding(results.observations().get(i));
      }
    }
    pdf.ifPresent(
        bytes ->
            row("ED", "report", "Lung sound report", "99AUS")
                .set(5, "", "AP", "PDF", "Base64", Base64.getEncoder().encodeToString(bytes)));
    return rows;
  }

  private void finding(Observation observation) {
    Type value = observation.getValue();
    Hl7Segment row =
        row(value instanceof CodeableConcept ? "CWE" : "NM", coded(observation.getCode()));
    row.set(17, coded(observation.getMethod())).set(18, observation.getDevice().getDisplay());
    row.set(19, Hl7Times.write(observation.getIssuedElement()));
    if (!stethoscope.isEmpty()) {
      row.repeat(18, 1, stethoscope);
    }
    if (status.withdraws()) {
      return;
    }
    if (value instanceof CodeableConcept concept) {
      row.set(5, coded(concept));
    } else if (value instanceof Quantity quantity) {
      row.set(5, quantity.getValue().toPlainString()).set(6, quantity.getCode(), "", "UCUM");
    } else {
      row.set(5, value.primitiveValue());
    }
    if (FindingCodec.read(observation) instanceof SoundFinding sound) {
      row.set(8, sound.verdict().code())
          .set(9, String.format(Locale.ROOT, "%.3f", sound.probability()));
    }
  }

  private Hl7Segment row(String type, String... code) {
    Hl7Segment row =
        new Hl7Segment("OBX")
            .set(1, Integer.toString(rows.size() + 1))
            .set(2, type)
            .set(3, code)
            .set(4, "1")
            .set(11, status.ofRow)
            .set(14, Hl7Times.write(Results.start(report)));
    rows.add(row);
    return row;
  }

  /** The first two codings, as the components of a CWE. */
  private static String[] coded(CodeableConcept concept) {
    return concept.getCoding().stream()
        .limit(2)
        .flatMap(it -> Stream.of(it.getCode(), it.getDisplay(), CODING_SYSTEMS.get(it.getSystem())))
        .toArray(String[]::new);
  }

  /** No field of that kind holds a UUID. */
  private static String shortened(String id) {
    return Sha256.hex(id).substring(0, 20);
  }
}
