package dev.auscult.peers;

import dev.auscult.Ehr;
import dev.auscult.Ports;
import dev.auscult.store.Environment;
import dev.auscult.store.Postgres;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.FileUtils;

/** HAPI FHIR JPA on PostgreSQL, as {@code src/peers/hapi} sets it up. */
final class Hapi implements AutoCloseable {
  private static final Path BUILT = Path.of("target/peers/hapi");

  private final int port = Ports.next();
  private final Path data = Files.createTempDirectory("auscult-hapi");
  private final Postgres postgres =
      Postgres.open(new Environment(Map.of("AUSCULT_DATA_DIR", data.toString())));
  private final PeerProcess process;

  /** With the quick compiler alone, which starts sooner. */
  Hapi(String issuer) throws IOException {
    this(issuer, List.of("-XX:TieredStopAtLevel=1"));
  }

  Hapi(String issuer, List<String> jvmOptions) throws IOException {
    String classPath =
        BUILT.resolve("classes")
            + File.pathSeparator
            + Files.readString(BUILT.resolve("classpath"));
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(jvmOptions);
    command.addAll(List.of("-XX:+UseSerialGC", "-cp", classPath, "peer.HapiServer"));
    process =
        new PeerProcess(
            "hapi",
            Map.of(
                "PEER_PORT", Integer.toString(port),
                "PEER_ISSUER", issuer,
                "PEER_DB_URL", postgres.url(),
                "PEER_DB_USER", postgres.user(),
                "PEER_DB_PASSWORD", postgres.password()),
            command);
  }

  /** Its FHIR base, which needs no token. */
  String base() {
    return "http://127.0.0.1:" + port + "/fhir";
  }

  /** The same records, for those with a token. */
  String secureBase() {
    return "http://127.0.0.1:" + port + "/secure";
  }

  void awaitReady() {
    process.await(() -> Ehr.at(base()).get("Patient?_count=1").statusCode() == 200);
  }

  void kill() {
    process.close();
  }

  void restart() throws IOException {
    process.start();
    awaitReady();
  }

  @Override
  public void close() {
    process.close();
    postgres.close();
    FileUtils.deleteQuietly(data.toFile());
  }
}
