package dev.auscult.hl7;

import static dev.auscult.Ehr.wav;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.Ehr;
import dev.auscult.Ports;
import dev.auscult.RunningServer;
import dev.auscult.store.Environment;
import java.io.IOException;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Instant;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLServerSocket;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.Media;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** MLLP beyond loopback, with the settings that make results sparse. */
class MutualTlsIT {
  @TempDir Path folder;

  @Test
  void beyondLoopbackItNeedsTlsOrTheOperatorsWord() {
    for (Map<String, String> open :
        List.of(
            Map.of("AUSCULT_HL7_PORT", "2575", "AUSCULT_HL7_HOST", "0.0.0.0"),
            Map.of("AUSCULT_HL7_URL", "mllp://engine.example:2575"),
            Map.of("AUSCULT_HL7_URL", "mllps://engine.example:2575"))) {
      assertThatThrownBy(() -> Hl7Settings.from(new Environment(open)))
          .hasMessageContaining("mutual TLS");
      Map<String, String> trusting = new HashMap<>(open);
      trusting.put("AUSCULT_HL7_ALLOW_UNAUTHENTICATED", "true");
      assertThat(Hl7Settings.from(new Environment(trusting))).isNotNull();
    }
  }

  @Test
  void bothSidesMustShowACertificateAndOnlyReviewedReportsGo() throws Exception {
    Map<String, String> settings = identity("localhost");
    SSLContext ours = MllpTls.from(new Environment(settings)).orElseThrow().context();
    Map<String, String> stranger = identity("stranger");
    stranger.put("AUSCULT_HL7_CA", settings.get("AUSCULT_HL7_CA"));
    int port = Ports.next();
    try (SSLServerSocket receiver =
        (SSLServerSocket)
            ours.getServerSocketFactory()
                .createServerSocket(Ports.next(), 5, InetAddress.getLoopbackAddress())) {
      receiver.setNeedClientAuth(true);
      receiver.setSoTimeout(120_000);
      settings.put("AUSCULT_HL7_PORT", Integer.toString(port));
      settings.put("AUSCULT_HL7_URL", "mllps://localhost:" + receiver.getLocalPort());
      settings.put("AUSCULT_HL7_REVIEWED_ONLY", "true");
      settings.put("AUSCULT_HL7_PDF", "false");
      settings.put("AUSCULT_HL7_RECEIVING_FACILITY", "MAIN^1.2.3^ISO");
      try (RunningServer server = RunningServer.start(settings)) {
        assertThatThrownBy(
                () -> send(MllpTls.from(new Environment(stranger)).orElseThrow().context(), port))
            .isInstanceOf(IOException.class);
        assertThat(send(ours, port)).contains("MSA|AA|");
        Ehr ehr = Ehr.of(server);
        assertThat(ehr.search(AuditEvent.class, "altid=CN=localhost")).isNotEmpty();
        ehr.review(ehr.awaitReport(ehr.search(Media.class, "").get(0)), "confirm");

        try (Socket socket = receiver.accept()) {
          String result = Messages.answer(socket);
          assertThat(Messages.field(result, "/.OBR-25")).isEqualTo("F");
          assertThat(result).contains("|MAIN^1.2.3^ISO|", "4711^^^HOSP^MR").doesNotContain("PDF");
        }

        // The certificate does not name this address.
        settings.put("AUSCULT_HL7_URL", "mllps://127.0.0.1:" + port);
        MllpClient client = new MllpClient(Hl7Settings.from(new Environment(settings)));
        assertThatThrownBy(() -> client.send("MSH|"))
            .hasCauseInstanceOf(SSLHandshakeException.class);
      }
    }
  }

  private static String send(SSLContext context, int port) throws IOException {
    try (Socket socket =
        context.getSocketFactory().createSocket(InetAddress.getLoopbackAddress(), port)) {
      Mllp.write(socket.getOutputStream(), Messages.recording("4711", wav(1)).getBytes(UTF_8));
      return Messages.answer(socket);
    }
  }

  /** A key, with a certificate that it has signed itself and that is also its authority. */
  private Map<String, String> identity(String name) throws Exception {
    KeyPair key = KeyPairGenerator.getInstance("RSA").generateKeyPair();
    X500Name subject = new X500Name("CN=" + name);
    Object certificate =
        new JcaX509v3CertificateBuilder(
                subject,
                BigInteger.ONE,
                new Date(0),
                Date.from(Instant.now().plusSeconds(3600)),
                subject,
                key.getPublic())
            .build(new JcaContentSignerBuilder("SHA256withRSA").build(key.getPrivate()));
    String file = pem(name + ".crt", certificate);
    return new HashMap<>(
        Map.of(
            "AUSCULT_HL7_CERTIFICATE",
            file,
            "AUSCULT_HL7_CA",
            file,
            "AUSCULT_HL7_KEY",
            pem(name + ".key", key.getPrivate())));
  }

  private String pem(String name, Object content) throws IOException {
    try (JcaPEMWriter writer = new JcaPEMWriter(Files.newBufferedWriter(folder.resolve(name)))) {
      writer.writeObject(content);
    }
    return folder.resolve(name).toString();
  }
}
