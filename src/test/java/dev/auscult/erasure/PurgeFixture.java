package dev.auscult.erasure;

import static dev.auscult.erasure.Erasures.number;

import dev.auscult.Ehr;
import dev.auscult.Ports;
import dev.auscult.Receiver;
import dev.auscult.RunningServer;
import dev.auscult.TokenIssuer;
import dev.auscult.store.Ids;
import java.util.concurrent.atomic.AtomicInteger;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Media;

/** The server that {@link PurgeIT} starts, and new patients for each test. */
abstract class PurgeFixture {
  static final String MRN = "urn:example:mrn";
  static final int HL7_PORT = Ports.next();
  static final AtomicInteger SEEDS = new AtomicInteger();

  static Receiver receiver;
  static TokenIssuer issuer;
  static RunningServer server;
  static Ehr ehr;
  static Ehr officer;

  final String patient = Ehr.newPatient();
  final String other = Ehr.newPatient();
  final String number = Ids.next().substring(24);
  final String secret = "Secret" + Ids.next().substring(24);

  Identifier identifier() {
    return new Identifier().setSystem(MRN).setValue(number);
  }

  Media noted(Media media) {
    media.addNote().setText(secret);
    return media;
  }

  static byte[] wav() {
    return Ehr.wav(SEEDS.incrementAndGet());
  }
}
