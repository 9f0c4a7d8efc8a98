package dev.auscult.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.Map;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MigrationTest {
  @Test
  void linksThatWereStoredUnderAnEarlierSchemaBecomeMerges(@TempDir Path data) throws Exception {
    try (Postgres postgres =
            Postgres.open(new Environment(Map.of("AUSCULT_DATA_DIR", data.toString())));
        Connection connection = postgres.connect();
        Statement sql = connection.createStatement()) {
      Flyway.configure()
          .dataSource(postgres.url(), postgres.user(), postgres.password())
          .target("2")
          .load()
          .migrate();
      String body =
          """
          {"text": "\\u0000", "link": [{"other": {"reference": "Patient/near"}, "type": "seealso"},
            {"other": {"reference": "Patient/new/_history/2"}, "type": "replaced-by"}]}
          """;
      sql.execute(
          "insert into resource_version values ('Patient', 'old', 1, now(), false, null, '"
              + body
              + "', '')");
      sql.execute(
          "insert into resource (type, id, version, deleted, updated, terms) values ('Patient', 'old', 1, false, 0, '{}')");

      postgres.migrate();

      ResultSet merges =
          sql.executeQuery("select string_agg(retired || ' ' || survivor, ',') from patient_merge");
      merges.next();
      assertThat(merges.getString(1)).isEqualTo("Patient/old Patient/new");
    }
  }
}
