package dev.auscult.report;

import java.util.Objects;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Resource;

/** Security labels, which pass from a recording to all that is made from it. */
public final class SecurityLabels {
  private SecurityLabels() {}

  /** Adds the source's labels to those that the derived resource has. */
  public static void inherit(Resource source, Resource derived) {
    for (Coding label : source.getMeta().getSecurity()) {
      if (label.getCode() != null
          && derived.getMeta().getSecurity().stream()
              .noneMatch(
                  own ->
                      label.getCode().equals(own.getCode())
                          && Objects.equals(label.getSystem(), own.getSystem()))) {
        derived.getMeta().addSecurity(label.copy());
      }
    }
  }
}
