package dev.auscult.jobs;

import dev.auscult.settings.Setting;
import dev.auscult.store.Environment;
import java.util.Optional;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Reference;

/**
 * The organisation that runs this server.
 *
 * @param setting {@code Organization/ID} as the EHR knows it, {@code SYSTEM|VALUE}, or a name
 */
public record Operator(Optional<String> setting) {
  public static Operator from(Environment environment) {
    return new Operator(environment.text(Setting.ORGANIZATION));
  }

  Optional<Reference> organization() {
    return setting.map(Operator::reference);
  }

  private static Reference reference(String text) {
    if (text.matches("(https?://\\S+/)?Organization/[^/\\s]+")) {
      return new Reference(text);
    }
    Reference organization = new Reference().setType("Organization");
    if (text.matches("\\S+:\\S+\\|.+")) {
      String[] sides = text.split("\\|", 2);
      return organization.setIdentifier(new Identifier().setSystem(sides[0]).setValue(sides[1]));
    }
    return organization.setDisplay(text);
  }
}
