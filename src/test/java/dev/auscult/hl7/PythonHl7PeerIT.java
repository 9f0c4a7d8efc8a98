package dev.auscult.hl7;

import static dev.auscult.Ehr.wav;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.auscult.Ehr;
import dev.auscult.Ports;
import dev.auscult.RunningServer;
import dev.auscult.peers.PeerProcess;
import dev.auscult.store.Fhir;
import dev.auscult.store.References;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Parameters;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Both directions against python-hl7, which shares no code with HAPI. */
class PythonHl7PeerIT {
  /** Debian's own, which has Debian's modules. */
  private static final List<String> PEER = List.of("/usr/bin/python3", "src/peers/hl7/peer.py");

  @TempDir Path folder;
  private final String inbound = Integer.toString(Ports.next());

  @Test
  void itSendsARecordingAndReadsEachKindOfResult() throws Exception {
    String outbound = Integer.toString(Ports.next());
    Path results = folder.resolve("results.ndjson");
    try (PeerProcess receiver =
            new PeerProcess("python-hl7", Map.of(), peer("receive", outbound, folder.toString()));
        RunningServer server =
            RunningServer.start(
                Map.of(
                    "AUSCULT_HL7_PORT",
                    inbound,
                    "AUSCULT_HL7_URL",
                    "mllp://127.0.0.1:" + outbound))) {
      receiver.await(() -> Files.exists(results));
      Ehr ehr = Ehr.of(server);
      Media first = send(ehr, "100");
      DiagnosticReport report = ehr.review(ehr.awaitReport(first), "confirm");
      Parameters amend =
          new Parameters().addParameter("decision", "correct").addParameter("wheeze", "ND");
      ehr.request().body(Fhir.toJson(amend)).post(References.to(report) + "/$review");
      server.awaitIdle();
      ehr.review(report, "reject");
      server.awaitIdle();
      Media second = send(ehr, "200");
      server.awaitIdle();
      ehr.put(second.setSubject(first.getSubject()));
      server.awaitIdle();
    }

    List<JsonNode> read =
        new ObjectMapper()
            .readerFor(JsonNode.class)
            .<JsonNode>readValues(results.toFile())
            .readAll();
    assertThat(read)
        .extracting(
            it ->
                it.get("patient").asText()
                    + " "
                    + it.get("status").asText()
                    + " "
                    + it.get("wheeze").asText())
        .containsExactly(
            "100 P/P DET",
            "100 F/F DET",
            "100 C/C ND",
            "100 X/X ",
            "200 P/P DET",
            "200 C/W ",
            "100 P/P DET");
    assertThat(read)
        .extracting(
            it ->
                Stream.of("family", "visit", "order", "pdf")
                    .map(name -> it.get(name).asText())
                    .toList())
        .containsOnly(List.of("O'Neil & Sons|Jr", "V-1", "O-1", "%PDF-"));
  }

  private Media send(Ehr ehr, String number) throws IOException {
    Path audio = Files.write(folder.resolve("recording.wav"), wav(1));
    Process sender =
        new ProcessBuilder(peer("send", inbound, audio.toString(), number))
            .redirectErrorStream(true)
            .start();
    assertThat(new String(sender.getInputStream().readAllBytes(), UTF_8)).isEqualTo("AA\n");
    return ehr.search(Media.class, "patient:identifier=" + number).get(0);
  }

  private static List<String> peer(String... arguments) {
    return Stream.concat(PEER.stream(), Stream.of(arguments)).toList();
  }
}
