package dev.auscult.api;

import dev.auscult.Ehr;
import dev.auscult.Receiver;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import dev.auscult.store.Fhir;
import dev.auscult.store.Ids;
import java.util.Date;
import org.apache.commons.codec.digest.DigestUtils;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/** A resource of each type that clients write, with most of its elements filled in. */
final class Samples {
  private static final byte[] AUDIO =
      Wav.encode(SyntheticBreathing.wheezing(1, 3).samples(), Recording.SAMPLE_RATE);

  private static final String MEDIA =
      """
      {"resourceType": "Media", "status": "completed", "language": "en",
       "meta": {"security": [{"system": "urn:labels", "code": "R"}], "tag": [{"code": "ward"}]},
       "contained": [{"resourceType": "Encounter", "id": "visit", "status": "finished",
         "class": {"code": "AMB"}}],
       "identifier": [{"system": "urn:ward", "value": "1"}],
       "basedOn": [{"reference": "ServiceRequest/s1"}],
       "type": {"coding": [{"system": "urn:types", "code": "audio"}]},
       "subject": {"reference": "Patient/p1", "type": "Patient", "display": "Bed 1",
         "identifier": {"system": "urn:mrn", "value": "1"}},
       "encounter": {"reference": "#visit"}, "device": {"reference": "Device/d1"},
       "createdDateTime": "2026-03-14T09:30:00Z", "issued": "2026-03-14T09:31:00Z",
       "bodySite": {"coding": [{"system": "http://snomed.info/sct", "code": "44567001",
         "display": "Trachea"}], "text": "Neck"},
       "duration": 3, "note": [{"text": "Sitting"}],
       "content": {"contentType": "audio/wav", "title": "neck.wav", "creation": "2026-03-14"}}
      """;

  private static final String PATIENT =
      """
      {"resourceType": "Patient", "identifier": [{"system": "urn:mrn", "value": "1"}],
       "active": true, "name": [{"family": "Test", "given": ["One"]}], "gender": "other",
       "birthDate": "2001-02-03", "link": [{"other": {"reference": "Patient/p2"}, "type": "seealso"}]}
      """;

  private static final String ORDER =
      """
      {"resourceType": "ServiceRequest", "status": "active", "intent": "order",
       "identifier": [{"system": "urn:orders", "value": "1"}], "code": {"text": "Auscultation"},
       "subject": {"reference": "Patient/p1"}, "encounter": {"reference": "Encounter/e1"},
       "authoredOn": "2026-03-14T09:00:00Z",
       "occurrencePeriod": {"start": "2026-03-14", "end": "2100-01-01T00:00:00Z"},
       "bodySite": [{"coding": [{"system": "http://snomed.info/sct", "code": "44567001"}]},
                    {"text": "Left base"}]}
      """;
  private static final String DEVICE =
      """
      {"resourceType": "Device", "identifier": [{"system": "urn:serial", "value": "1"}],
       "status": "active", "type": {"coding": [{"code": "53639001"}]},
       "patient": {"reference": "Patient/p1"}}
      """;

  private static final String SUBSCRIPTION =
      """
      {"resourceType": "Subscription", "status": "requested", "reason": "Test",
       "end": "2100-01-01T00:00:00Z", "criteria": "DiagnosticReport?patient=nobody",
       "channel": {"type": "rest-hook", "endpoint": "%s", "payload": "application/fhir+json",
         "header": ["X-Ward: 3"]}}
      """;

  private Samples() {}

  static Resource of(String type, Receiver subscriber) {
    return switch (type) {
      case "Media" -> media();
      case "Patient" -> Fhir.fromJson(PATIENT);
      case "ServiceRequest" -> Fhir.fromJson(ORDER);
      case "Device" -> Fhir.fromJson(DEVICE);
      case "Subscription" -> Fhir.fromJson(SUBSCRIPTION.formatted(subscriber.url("/hook")));
      case "Binary" ->
          new Binary()
              .setContentType("audio/wav")
              .setData(AUDIO)
              .setSecurityContext(new Reference("Patient/p1"));
      case "Bundle" -> batch();
      default -> throw new AssertionError("No sample of " + type);
    };
  }

  private static Media media() {
    Media media = (Media) Fhir.fromJson(MEDIA);
    media.getContent().setData(AUDIO).setSize(AUDIO.length).setHash(DigestUtils.sha1(AUDIO));
    return media;
  }

  private static Bundle batch() {
    Bundle batch = new Bundle().setType(Bundle.BundleType.BATCH);
    batch
        .addEntry()
        .setFullUrl("urn:uuid:" + Ids.next())
        .setResource(new Patient().setActive(true).setId("p3"))
        .getRequest()
        .setMethod(Bundle.HTTPVerb.PUT)
        .setUrl("Patient/p3")
        .setIfNoneMatch("W/\"0\"");
    Media timed = Ehr.media("Patient/p1", AUDIO);
    timed.setCreated(new Period().setStart(new Date(0)).setEnd(new Date(3000)));
    batch
        .addEntry()
        .setResource(timed)
        .getRequest()
        .setMethod(Bundle.HTTPVerb.POST)
        .setUrl("Media");
    return batch;
  }
}
