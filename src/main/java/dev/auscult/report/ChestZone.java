package dev.auscult.report;

import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.CodeSystem;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;

/** The zones of the chest, which SNOMED CT lacks. Left and right are the patient's. */
public enum ChestZone {
  FRONT_RIGHT_UPPER,
  FRONT_LEFT_UPPER,
  FRONT_RIGHT_MIDDLE,
  FRONT_LEFT_MIDDLE,
  FRONT_RIGHT_LOWER,
  FRONT_LEFT_LOWER,
  BACK_LEFT_UPPER,
  BACK_RIGHT_UPPER,
  BACK_LEFT_MIDDLE,
  BACK_RIGHT_MIDDLE,
  BACK_LEFT_LOWER,
  BACK_RIGHT_LOWER,
  SIDE_LEFT,
  SIDE_RIGHT;

  public static final String SYSTEM = Codes.BASE + "/CodeSystem/chest-sites";

  /** The SNOMED CT concept for each quarter of the chest. */
  static final Map<String, String> QUARTERS =
      Map.of(
          "front-left",
          "1290343009",
          "front-right",
          "1290342004",
          "back-left",
          "788647001",
          "back-right",
          "788648006");

  public static Optional<ChestZone> of(String code) {
    return Stream.of(values()).filter(zone -> zone.code().equals(code)).findFirst();
  }

  /** Such as {@code back-left-upper}. */
  public String code() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Such as "Back left upper". */
  public String label() {
    return label(code());
  }

  /** The zone's code, beside that of the quarter that holds it. */
  public CodeableConcept concept() {
    CodeableConcept concept =
        new CodeableConcept(new Coding(SYSTEM, code(), label())).setText(label());
    String quarter = QUARTERS.get(StringUtils.substringBeforeLast(code(), "-"));
    return quarter == null ? concept : concept.addCoding(new Coding(Codes.SNOMED, quarter, null));
  }

  static String label(String code) {
    return StringUtils.capitalize(code.replace('-', ' '));
  }

  static CodeSystem codeSystem() {
    CodeSystem system =
        Codes.codeSystem(
            "chest-sites",
            "ChestSites",
            "Chest sites",
            "Zones at which a chest is auscultated. Left and right are the patient's.");
    for (ChestZone zone : values()) {
      system.addConcept().setCode(zone.code()).setDisplay(zone.label());
    }
    return system;
  }
}
