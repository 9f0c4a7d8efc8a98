package dev.auscult.hl7;

import ca.uhn.fhir.rest.server.exceptions.BaseServerResponseException;
import com.google.common.base.Ascii;
import dev.auscult.api.Writes;
import dev.auscult.audit.Activity;
import dev.auscult.audit.Actor;
import dev.auscult.audit.AuditTrail;
import dev.auscult.audit.Event;
import dev.auscult.digest.Sha256;
import dev.auscult.examination.ExaminationSettings;
import dev.auscult.hl7.Hl7Refusal.Kind;
import dev.auscult.report.Codes;
import dev.auscult.security.Caller;
import dev.auscult.security.Faults;
import dev.auscult.security.Scope;
import dev.auscult.store.Database;
import dev.auscult.store.Outages;
import dev.auscult.store.Search;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.ZoneId;
import java.util.List;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Reference;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Stores what a message says, all of it or none, and only then acknowledges it. */
@Singleton
final class Hl7Intake {
  private static final Logger LOG = Logger.getLogger(Hl7Intake.class);
  private static final String RECORDINGS = Codes.BASE + "/sid/hl7v2-recording";
  private static final List<Scope> SCOPES =
      List.of(
          new Scope(false, "Media", "c"),
          new Scope(false, "Patient", "cu"),
          new Scope(false, "ServiceRequest", "cu"));

  private final Database database;
  private final Writes writes;
  private final AuditTrail trail;
  private final Hl7Settings settings;
  private final ExaminationSettings examinations;
  private final Clock clock;

  Hl7Intake(
      Database database,
      Writes writes,
      AuditTrail trail,
      Hl7Settings settings,
      ExaminationSettings examinations,
      Clock clock) {
    this.examinations = examinations;
    this.database = database;
    this.writes = writes;
    this.trail = trail;
    this.settings = settings;
    this.clock = clock;
  }

  /**
   * The acknowledgement.
   *
   * @param certified the subject of the sender's certificate, if it has one
   */
  byte[] answer(Mllp.Frame frame, @Nullable String certified, String address) {
    Hl7Segment msh = Hl7Segment.header();
    try {
      msh = Hl7Message.header(frame.bytes());
      store(checked(frame, msh), caller(msh, certified, address));
      return Acknowledgement.write(msh, null, clock.instant());
    } catch (RuntimeException e) {
      Hl7Refusal refusal = refusal(e);
      if (!Outages.isOutage(e)) {
        record(caller(msh, certified, address), msh, refusal);
      }
      return Acknowledgement.write(msh, refusal, clock.instant());
    }
  }

  private static Hl7Message checked(Mllp.Frame frame, Hl7Segment msh) {
    if (!frame.whole()) {
      throw frame.bytes().length < MllpListener.MAX_MESSAGE_BYTES
          ? new Hl7Refusal(
              Kind.PASSING,
              "",
              "The server is busy with other large messages. Send this one again.")
          : Hl7Refusal.of(
              "OBX-5",
              "makes the message larger than the limit of "
                  + (MllpListener.MAX_MESSAGE_BYTES >> 20)
                  + " MiB");
    }
    if (!(msh.get(9) + "^" + msh.get(9, 0, 2)).matches("ORU\\^(R01)?|ADT\\^A40")) {
      throw new Hl7Refusal(Kind.UNSUPPORTED, "MSH-9", "must be ORU^R01 or ADT^A40");
    }
    if (!msh.get(12).matches("2\\.[3-9](\\.\\d)?")) {
      throw new Hl7Refusal(Kind.VERSION, "MSH-12", "must be a version from 2.3 on");
    }
    if (msh.get(10).isEmpty()) {
      throw Hl7Refusal.missing("MSH-10", "the message's control id");
    }
    return Hl7Message.parse(frame.bytes());
  }

  private void store(Hl7Message message, Caller caller) {
    Hl7Segment msh = message.msh();
    List<SentRecording> recordings =
        msh.get(9).equals("ORU") ? SentRecording.in(message) : List.of();
    String facility = msh.get(4).isEmpty() ? msh.get(4, 0, 2) : msh.get(4);
    ZoneId zone = Hl7Times.offset(msh.get(7)).orElse(settings.zone());
    database.run(
        transaction -> {
          IdentifierMapping numbers = new IdentifierMapping(transaction, settings);
          PatientRegistry registry =
              new PatientRegistry(transaction, writes, caller, numbers, facility);
          OrderGrouping orders =
              new OrderGrouping(transaction, writes, caller, examinations.deliveredAlone());
          if (recordings.isEmpty()) {
            merge(message, registry);
          }
          for (int i = 0; i < recordings.size(); i++) {
            SentRecording sent = recordings.get(i);
            // Senders' counters start again, so a control id alone does not show a repeat.
            String key =
                Sha256.hex(
                    String.join(
                        "|",
                        msh.encoded(3, 0),
                        msh.encoded(4, 0),
                        msh.get(10),
                        Integer.toString(i),
                        sent.pid().encoded(3, 0),
                        Sha256.hex(sent.audio())));
            if (!isStored(transaction, caller, key)) {
              Reference subject = registry.subject(sent.pid());
              Media media = sent.media(numbers, facility, zone).setSubject(subject);
              media.addIdentifier().setSystem(RECORDINGS).setValue(key);
              writes.submit(caller, media, sent.audio());
              orders.add(media, sent.announcesMore());
            }
          }
        });
  }

  private boolean isStored(Transaction transaction, Caller caller, String key) {
    transaction.lock(key);
    List<StoredResource> found =
        transaction
            .search(Search.of("Media").where("identifier", RECORDINGS + "|" + key))
            .matches();
    found.forEach(media -> trail.record(Event.of(Activity.READ, Actor.of(caller)).about(media)));
    return !found.isEmpty();
  }

  private static void merge(Hl7Message message, PatientRegistry registry) {
    List<Hl7Segment> survivors = message.all("PID");
    List<Hl7Segment> retired = message.all("MRG");
    if (retired.isEmpty() || retired.size() != survivors.size()) {
      throw Hl7Refusal.missing("MRG-1", "the retired number, in one MRG for each PID");
    }
    for (int i = 0; i < retired.size(); i++) {
      registry.merge(survivors.get(i), retired.get(i));
    }
  }

  private static Caller caller(Hl7Segment msh, @Nullable String certified, String address) {
    String sender =
        Ascii.truncate(PatientRegistry.oneLine("hl7:" + msh.get(3) + "@" + msh.get(4)), 200, "");
    return new Caller(
        certified == null ? sender : certified, null, sender, null, address, SCOPES, null);
  }

  private static Hl7Refusal refusal(RuntimeException failure) {
    if (failure instanceof Hl7Refusal refusal) {
      return refusal;
    }
    if (failure instanceof BaseServerResponseException refused && refused.getStatusCode() < 500) {
      return refused.getStatusCode() == 429
          ? new Hl7Refusal(Kind.PASSING, "", String.valueOf(refused.getMessage()))
          : Hl7Refusal.of("OBX-5", "is refused. " + refused.getMessage());
    }
    if (Outages.isOutage(failure)) {
      return new Hl7Refusal(
          Kind.PASSING,
          "",
          "The database or the audio store is unavailable. Send the message again.");
    }
    LOG.errorf("An HL7 message failed with %s", Faults.describe(failure));
    return new Hl7Refusal(Kind.PASSING, "", "The server failed. Its log has the details.");
  }

  /** The sender gets no data either way, and should hear the first reason. */
  private void record(Caller caller, Hl7Segment msh, Hl7Refusal refusal) {
    Event event =
        Event.of(Activity.CREATE, Actor.of(caller))
            .query(PatientRegistry.oneLine("HL7 " + msh.encoded(9, 0) + " " + msh.get(10)));
    try {
      trail.record(
          refusal.kind == Kind.PASSING
              ? event.failed(refusal.getMessage())
              : event.refused(refusal.getMessage()));
    } catch (RuntimeException e) {
      LOG.warnf("A refusal could not be recorded: %s", e.getClass().getName());
    }
  }
}
