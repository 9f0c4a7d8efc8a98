package dev.auscult.hl7;

import static dev.auscult.Ehr.wav;
import static dev.auscult.report.ChestZone.BACK_LEFT_LOWER;
import static dev.auscult.report.ChestZone.BACK_LEFT_UPPER;
import static dev.auscult.report.ChestZone.BACK_RIGHT_UPPER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import dev.auscult.Ehr;
import dev.auscult.Ports;
import dev.auscult.RunningServer;
import dev.auscult.examination.Examiner;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.ServiceRequest.ServiceRequestStatus;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** An examination over HL7 v2, to a receiver that wants no site's report on its own. */
class ExaminationHl7IT {
  private static final int PORT = Ports.next();
  private static final ResultReceiver RECEIVER = new ResultReceiver();
  private static RunningServer server;
  private static Ehr ehr;

  private final String number = Messages.newNumber();

  @BeforeAll
  static void start() throws IOException {
    RECEIVER.start();
    server =
        RunningServer.start(
            Map.of(
                "AUSCULT_HL7_PORT",
                Integer.toString(PORT),
                "AUSCULT_HL7_URL",
                "mllp://127.0.0.1:" + RECEIVER.port,
                "AUSCULT_DELIVER_ONLY_EXAMINATIONS",
                "true"));
    ehr = Ehr.of(server);
  }

  @AfterAll
  static void stop() throws IOException {
    server.close();
    RECEIVER.close();
  }

  @Test
  void theOrderNumberGroupsTheRecordingsAndEachChangeOfASignedReportIsACorrection() {
    send(Messages.site(number, BACK_LEFT_UPPER, wav(1), "A"));
    assertThat(report().getStatus()).isEqualTo(DiagnosticReportStatus.PARTIAL);
    send(Messages.site(number, BACK_LEFT_LOWER, wav(2), "F"));
    assertThat(report().getStatus()).isEqualTo(DiagnosticReportStatus.PRELIMINARY);

    String result = last();
    assertThat(Messages.field(result, "/.OBR-2")).isEqualTo("O-" + number);
    assertThat(result)
        .containsSubsequence(
            "Wheeze detected: Back left lower; Back left upper.",
            "|wheeze^Wheeze^99AUS^80319-7^Breath sounds by Auscultation^LN|0|wheeze-present",
            "LN|1|788647001^Back left lower^SCT^back-left-lower^Back left lower^99AUS",
            "|wheeze^Wheeze^99AUS|1|wheeze-present",
            "LN|2|788647001^Back left upper^SCT^back-left-upper^Back left upper^99AUS",
            "^AP^PDF^Base64^");

    ehr.review(report(), "confirm");
    send(Messages.site(number, BACK_RIGHT_UPPER, Examiner.clear(3), "F"));
    assertThat(last()).contains("Changed since");
    ehr.review(report(), "reject");
    server.awaitIdle();

    assertThat(RECEIVER.of(number))
        .allMatch(it -> Messages.field(it.message(), "/.OBR-4").equals("lung-examination"));
    assertThat(
            RECEIVER.of(number).stream()
                .map(it -> Messages.field(it.message(), "/.OBR-25"))
                .collect(Collectors.joining()))
        .matches("P{2,}FCX");
  }

  @Test
  void anotherPatientUnderTheOrderNumberAndAnUnknownZoneAreRefused() {
    String message = Messages.site(number, BACK_LEFT_UPPER, wav(4), "F");
    send(message);

    assertThat(answer(message.replace("PID|1||", "PID|1||9")))
        .contains("MSA|AE", "not the patient of the order");
    assertThat(
            answer(message.replace("back-left-upper", "back-left-top").replace("|1001|", "|1002|")))
        .contains("MSA|AE", "chest-sites");
  }

  @Test
  void aRecordingThatIsInNoExaminationOrHasLeftItIsDeliveredOnItsOwn() {
    send(Messages.site(number, BACK_LEFT_UPPER, wav(5), "F").replace("O-" + number + "^CPOE", ""));
    assertThat(Messages.field(last(), "/.OBR-4")).isEqualTo("32449-1");
    send(Messages.site(number, BACK_LEFT_LOWER, wav(6), "F"));
    assertThat(Messages.field(last(), "/.OBR-4")).isEqualTo("lung-examination");

    ServiceRequest order = ehr.search(ServiceRequest.class, "patient:identifier=" + number).get(0);
    ehr.put(order.setStatus(ServiceRequestStatus.ENTEREDINERROR));
    server.awaitIdle();

    assertThat(
            RECEIVER.of(number).stream()
                .map(
                    it ->
                        Messages.field(it.message(), "/.OBR-4")
                            + " "
                            + Messages.field(it.message(), "/.OBR-25")))
        .contains("lung-examination X")
        .filteredOn("32449-1 P"::equals)
        .hasSize(2);
  }

  private DiagnosticReport report() {
    List<DiagnosticReport> all =
        ehr.search(DiagnosticReport.class, "code=lung-examination&patient:identifier=" + number);
    assertThat(all).hasSize(1);
    return all.get(0);
  }

  private String last() {
    return Iterables.getLast(RECEIVER.of(number)).message();
  }

  private static void send(String message) {
    assertThat(answer(message)).contains("MSA|AA");
    server.awaitIdle();
  }

  private static String answer(String message) {
    return Messages.send(PORT, message.getBytes(UTF_8));
  }
}
