package dev.auscult.console;

import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import dev.auscult.report.Codes;
import io.quarkus.qute.TemplateEnum;
import org.hl7.fhir.r4.model.CodeableConcept;

/** Where the stethoscope was held, with its SNOMED CT code. */
@TemplateEnum
public enum ChestSite {
  FRONT_LEFT("Front of chest, left", "1290343009"),
  FRONT_RIGHT("Front of chest, right", "1290342004"),
  BACK_LEFT("Back of chest, left", "788647001"),
  BACK_RIGHT("Back of chest, right", "788648006"),
  LEFT("Chest, left", "40768004"),
  RIGHT("Chest, right", "51872008"),
  TRACHEA("Trachea", "44567001");

  private final String label;
  private final String snomedCode;

  ChestSite(String label, String snomedCode) {
    this.label = label;
    this.snomedCode = snomedCode;
  }

  static ChestSite parse(String name) {
    try {
      return valueOf(name);
    } catch (IllegalArgumentException e) {
      throw new InvalidRequestException("Choose the site from the list.", e);
    }
  }

  public String label() {
    return label;
  }

  CodeableConcept concept() {
    CodeableConcept concept = new CodeableConcept().setText(label);
    concept.addCoding().setSystem(Codes.SNOMED).setCode(snomedCode);
    return concept;
  }
}
