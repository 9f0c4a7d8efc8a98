package dev.auscult.erasure;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.RunningServer;
import dev.auscult.digest.Sha256;
import dev.auscult.store.Fhir;
import dev.auscult.store.Jdbc;
import dev.auscult.store.Postgres;
import dev.auscult.store.References;
import io.restassured.response.Response;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Parameters;

/** What tests of erasure do and look at. */
public final class Erasures {
  private Erasures() {}

  /** Posts an operation, with its parameters as pairs of a name and a string. */
  public static Response call(Ehr ehr, String operation, String... pairs) {
    Parameters parameters = new Parameters();
    for (int i = 0; i < pairs.length; i += 2) {
      parameters.addParameter(pairs[i], pairs[i + 1]);
    }
    return ehr.request().urlEncodingEnabled(false).body(Fhir.toJson(parameters)).post(operation);
  }

  /** Purges {@code Patient/ID} to the end. */
  public static Parameters purge(Ehr ehr, String patient) {
    return Ehr.body(
        call(ehr, patient + "/$purge", "reason", "Asked by the patient"), 200, Parameters.class);
  }

  public static int number(Parameters answer, String name) {
    return Integer.parseInt(answer.getParameterValue(name).primitiveValue());
  }

  /** The audio of a Media, as it is served. */
  public static Response download(Ehr ehr, Media media) {
    return ehr.request().accept("audio/wav").get(media.getContent().getUrl());
  }

  public static boolean reproduces(Ehr ehr, DiagnosticReport report) {
    return ehr.read(Parameters.class, References.to(report) + "/$reproduce")
        .getParameterBool("same");
  }

  /** What would give a recording away in a dump: its checksums, and a stretch of its bytes. */
  public static String[] traces(byte[] audio) {
    return new String[] {
      Sha256.hex(audio),
      Base64.getEncoder().encodeToString(DigestUtils.sha1(audio)),
      DigestUtils.sha1Hex(audio),
      HexFormat.of().formatHex(audio, audio.length / 2, audio.length / 2 + 64)
    };
  }

  /** The tables, whichever there are, with a row that holds any of these. */
  public static List<String> tablesHolding(RunningServer server, String... texts)
      throws SQLException {
    return matching(server, "true", texts);
  }

  /** As {@link #tablesHolding}, leaving out the chain and its AuditEvents. */
  public static List<String> tablesBesideTheTrailHolding(RunningServer server, String... texts)
      throws SQLException {
    return matching(server, "cast(t as text) not like '(AuditEvent,%'", texts).stream()
        .filter(table -> !table.startsWith("audit_"))
        .toList();
  }

  /** The output of a verification that must pass. */
  public static String verified(RunningServer server, String... options) {
    RunningServer.Finished verify =
        server.run(
            Stream.concat(Stream.of("audit", "verify"), Stream.of(options)).toArray(String[]::new));
    assertThat(verify.status()).as(verify.out() + verify.err()).isZero();
    return verify.out();
  }

  private static List<String> matching(RunningServer server, String condition, String[] texts)
      throws SQLException {
    List<String> found = new ArrayList<>();
    try (Postgres postgres = server.database();
        Connection connection = postgres.connect()) {
      for (String table :
          Jdbc.texts(
              connection,
              "select tablename from pg_tables where schemaname = 'public' and tablename <> 'model_file'")) {
        String sql =
            "select count(*) from %s t where %s and exists (select from unnest(?) word where strpos(cast(t as text), word) > 0)";
        if (Jdbc.number(connection, sql.formatted(table, condition), List.of(texts)) > 0) {
          found.add(table);
        }
      }
    }
    return found;
  }
}
