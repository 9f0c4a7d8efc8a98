package dev.auscult.console;

import dev.auscult.report.ChestZone;
import dev.auscult.report.Site;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;

/**
 * Where a site lies on the chest map, in hundredths of a figure's width and height.
 *
 * @param view {@code front} or {@code back}
 */
public record ChestSpot(String view, int across, int down) {
  private static final Map<String, ChestSpot> SPOTS = spots();

  /** Empty for a site that the map has no place for. */
  static Optional<ChestSpot> of(Site site) {
    return Optional.ofNullable(SPOTS.get(site.key()));
  }

  private static Map<String, ChestSpot> spots() {
    Map<String, ChestSpot> spots = new HashMap<>();
    for (ChestZone zone : ChestZone.values()) {
      String code = zone.code();
      boolean left = code.contains("left");
      int down = code.endsWith("upper") ? 34 : code.endsWith("middle") ? 55 : 76;
      put(
          spots,
          zone.concept(),
          code.startsWith("side")
              ? at("front", left, 33, 70)
              : at(code.startsWith("front") ? "front" : "back", left, 14, down));
    }
    // A whole quarter, or a whole side, lies beside its zones.
    for (ChestSite site : ChestSite.values()) {
      put(
          spots,
          site.concept(),
          switch (site) {
            case FRONT_LEFT, FRONT_RIGHT -> at("front", site == ChestSite.FRONT_LEFT, 32, 42);
            case BACK_LEFT, BACK_RIGHT -> at("back", site == ChestSite.BACK_LEFT, 32, 42);
            case LEFT, RIGHT -> at("back", site == ChestSite.LEFT, 36, 66);
            case TRACHEA -> new ChestSpot("front", 50, 12);
          });
    }
    return Map.copyOf(spots);
  }

  /** From the front, the patient's left is on the reader's right. */
  private static ChestSpot at(String view, boolean left, int fromMidline, int down) {
    return new ChestSpot(
        view, left == view.equals("front") ? 50 + fromMidline : 50 - fromMidline, down);
  }

  private static void put(Map<String, ChestSpot> spots, CodeableConcept site, ChestSpot spot) {
    spots.put(Site.of(site).orElseThrow().key(), spot);
  }
}
