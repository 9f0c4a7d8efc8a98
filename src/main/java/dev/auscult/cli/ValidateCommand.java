package dev.auscult.cli;

import dev.auscult.evidence.local.Criterion;
import dev.auscult.evidence.local.Validation;
import dev.auscult.evidence.local.ValidationPage;
import dev.auscult.evidence.local.ValidationText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "validate",
    description = {
      "Scores the installed model on your own labelled recordings, and writes a page about it.",
      "Exits 3 if a criterion given with --require is not met."
    })
final class ValidateCommand implements Callable<Integer> {
  @Mixin private SheetOptions options;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "The page. Default: validation-VERSION.html beside labels.csv.")
  private @Nullable Path out;

  @Option(
      names = "--require",
      paramLabel = "CRITERION",
      description = "Such as wheeze.sensitivity=0.8, which the whole interval must meet.")
  private List<String> required = new ArrayList<>();

  @Override
  public Integer call() throws IOException {
    List<Criterion> criteria = required.stream().map(Criterion::parse).toList();
    SheetOptions.Scored scored = options.score();
    Validation validation =
        Validation.of(scored.sheet(), scored.sample(), scored.bundle(), scored.point(), criteria);
    Path page = page(scored).toAbsolutePath().normalize();
    System.out.println(
        options.json()
            ? ValidationText.json(validation).put("page", page.toString()).toPrettyString()
            : ValidationText.table(validation));
    Files.createDirectories(page.getParent());
    Files.writeString(page, ValidationPage.of(validation, LocalDate.now(ZoneId.systemDefault())));
    System.err.println("Wrote " + page);
    return validation.meetsCriteria() ? 0 : SheetOptions.DECLINED;
  }

  /** The page names recordings, so it stays with them, unless their folder is read-only. */
  private Path page(SheetOptions.Scored scored) {
    String name = "validation-" + scored.bundle().version().version() + ".html";
    if (out != null) {
      return Files.isDirectory(out) || !String.valueOf(out.getFileName()).contains(".")
          ? out.resolve(name)
          : out;
    }
    Path beside = scored.sheet().file().toAbsolutePath().resolveSibling(name);
    return Files.isWritable(beside.getParent()) ? beside : Path.of(name);
  }
}
