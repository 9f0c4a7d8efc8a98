package dev.auscult.console;

import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import dev.auscult.report.ChestZone;
import io.quarkus.qute.TemplateEnum;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The usual sets of sites, in the order in which a chest is examined: side against side. */
@TemplateEnum
public enum SitePlan {
  FOUR("4 sites: back", "back-(left|right)-(upper|lower)"),
  EIGHT("8 sites: front and back", ".*-(upper|lower)"),
  TWELVE("12 sites: front and back, at three levels", "(front|back)-.*"),
  FOURTEEN("14 sites: those and the sides", ".*");

  private final String label;
  private final String codes;

  SitePlan(String label, String codes) {
    this.label = label;
    this.codes = codes;
  }

  static SitePlan parse(@Nullable String name) {
    return Stream.of(values())
        .filter(it -> it.name().equals(name))
        .findFirst()
        .orElseThrow(() -> new InvalidRequestException("Choose the sites from the list."));
  }

  public String label() {
    return label;
  }

  List<ChestZone> zones() {
    return Stream.of(ChestZone.values()).filter(zone -> zone.code().matches(codes)).toList();
  }
}
