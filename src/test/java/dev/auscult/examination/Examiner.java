package dev.auscult.examination;

import static dev.auscult.Ehr.body;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import dev.auscult.report.ChestZone;
import dev.auscult.report.Examination;
import dev.auscult.report.ExaminationCodec;
import dev.auscult.store.Fhir;
import dev.auscult.store.References;
import io.restassured.response.Response;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Someone who orders one examination, records its sites and reads its report, on any FHIR server.
 */
public final class Examiner {
  private final Ehr ehr;
  private ServiceRequest order;

  public Examiner(Ehr ehr, String patient, ChestZone... zones) {
    this(ehr, ordering(patient, zones));
  }

  public Examiner(Ehr ehr, ServiceRequest order) {
    this.ehr = ehr;
    this.order = body(ehr.post(order), 201, ServiceRequest.class);
  }

  public static ServiceRequest ordering(String patient, ChestZone... zones) {
    ServiceRequest order = Orders.blank(new Reference(patient));
    Stream.of(zones).forEach(zone -> order.addBodySite(zone.concept()));
    return order;
  }

  /** Breathing without a wheeze. */
  public static byte[] clear(long seed) {
    return Wav.encode(SyntheticBreathing.normal(seed, 6).samples(), Recording.SAMPLE_RATE);
  }

  /** Mains hum, which the quality gate rejects. */
  public static byte[] hum() {
    float[] samples = new float[4 * Recording.SAMPLE_RATE];
    for (int i = 0; i < samples.length; i++) {
      samples[i] = (float) (0.3 * Math.sin(2 * Math.PI * 150 * i / Recording.SAMPLE_RATE));
    }
    return Wav.encode(samples, Recording.SAMPLE_RATE);
  }

  public ServiceRequest order() {
    return order;
  }

  /** The search for its reports. */
  public String query() {
    return "code=lung-examination&based-on=" + References.to(order);
  }

  public Media take(ChestZone zone, byte[] audio) {
    return Ehr.media("", audio)
        .setSubject(order.getSubject())
        .setBodySite(zone.concept())
        .addBasedOn(new Reference(References.to(order)));
  }

  public Media record(ChestZone zone, byte[] audio) {
    return ehr.submit(take(zone, audio));
  }

  public void change(Consumer<ServiceRequest> change) {
    change.accept(order);
    order = body(ehr.put(order), 200, ServiceRequest.class);
  }

  /** The one report that stands. */
  public DiagnosticReport report() {
    List<DiagnosticReport> standing =
        ehr.search(DiagnosticReport.class, query() + "&status:not=entered-in-error");
    assertThat(standing).hasSize(1);
    return standing.get(0);
  }

  public List<Observation> observations() {
    return report().getResult().stream()
        .map(it -> ehr.read(Observation.class, it.getReference()))
        .toList();
  }

  public Examination findings() {
    return ExaminationCodec.read(observations());
  }

  /** Gives a report a clinician's verdict on a sound. */
  public static Response correct(Ehr ehr, DiagnosticReport report, Sound sound, Verdict verdict) {
    Parameters review =
        new Parameters()
            .addParameter("decision", "correct")
            .addParameter(sound.code(), verdict.code())
            .addParameter("note", "Listened");
    return ehr.request().body(Fhir.toJson(review)).post(References.to(report) + "/$review");
  }
}
