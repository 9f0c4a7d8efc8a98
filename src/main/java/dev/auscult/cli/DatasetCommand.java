package dev.auscult.cli;

import dev.auscult.audit.Actor;
import dev.auscult.evidence.export.DatasetExport;
import dev.auscult.evidence.export.Pseudonyms;
import dev.auscult.store.Environment;
import dev.auscult.store.Postgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * {@code auscult dataset}. It needs the database and the audit key, and works beside running
 * servers.
 */
@Command(name = "dataset", description = "Turns clinicians' reviews into a labelled dataset.")
final class DatasetCommand {
  private final Environment environment = Environment.ofProcess();

  @Command(
      name = "export",
      description =
          "Writes the reviewed recordings and a labels.csv, under pseudonyms. Each is audited.")
  int export(
      @Option(
              names = "--out",
              required = true,
              paramLabel = "DIR",
              description = "A new or empty folder.")
          Path out,
      @Option(
              names = "--part",
              defaultValue = "all",
              paramLabel = "PART",
              description =
                  "all (default); or test, which is always the same third of the patients; or training, the others.")
          DatasetExport.Part part,
      @Option(names = "--blind", description = "Only the recordings that were reviewed blind.")
          boolean blindOnly,
      @Option(
              names = "--key",
              paramLabel = "FILE",
              description =
                  "The secret behind the pseudonyms. Default: pseudonym.key in AUSCULT_DATA_DIR, made on first use.")
          @Nullable Path key)
      throws IOException {
    OutputFolders.requireEmpty(out);
    DatasetExport.Outcome outcome;
    try (Postgres postgres = Postgres.openExisting(environment)) {
      Actor operator =
          new Actor(System.getProperty("user.name"), null, "auscult dataset export", null, null);
      DatasetExport.Request request =
          new DatasetExport.Request(
              out.toAbsolutePath().normalize(), pseudonyms(key), part, blindOnly, operator);
      outcome =
          OfflineServer.call(
              environment, postgres, DatasetExport.class, export -> export.run(request));
    }
    outcome
        .leftOut()
        .forEach((reason, count) -> System.out.printf("Left out, as %s: %d.%n", reason, count));
    if (outcome.recordings() == 0) {
      System.err.println("auscult: There is no reviewed recording to export. Nothing was written.");
      return 1;
    }
    System.out.printf(
        "Wrote %s. Recordings: %d. Patients: %d.%n", out, outcome.recordings(), outcome.patients());
    return 0;
  }

  private Pseudonyms pseudonyms(@Nullable Path named) throws IOException {
    if (named != null) {
      return Pseudonyms.read(named);
    }
    Path file = environment.dataDirectory().resolve("pseudonym.key");
    if (!Files.exists(file)) {
      Pseudonyms.createKey(file);
      System.err.println(
          "Made the key "
              + file
              + ". Keep it: under another key, patients get other pseudonyms and parts.");
    }
    return Pseudonyms.read(file);
  }
}
