package dev.auscult.store;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Resource;

/** Business identifiers, which name one thing in every system. */
public final class Identifiers {
  private Identifiers() {}

  /** Those of a resource that have both a system and a value. */
  public static List<Identifier> of(Resource resource) {
    Base[] all = resource.getProperty("identifier".hashCode(), "identifier", false);
    return Stream.of(all == null ? new Base[0] : all)
        .map(Identifier.class::cast)
        .filter(Identifiers::isWhole)
        .toList();
  }

  public static boolean isWhole(Identifier identifier) {
    return identifier.getSystem() != null && identifier.getValue() != null;
  }

  /** Whether a resource carries any of these. */
  public static boolean carries(Resource resource, List<Identifier> wanted) {
    List<String> tokens = wanted.stream().map(Identifiers::token).toList();
    return of(resource).stream().map(Identifiers::token).anyMatch(tokens::contains);
  }

  /** The value of a search parameter that matches any of these. */
  public static String anyOf(List<Identifier> identifiers) {
    return identifiers.stream().map(Identifiers::token).collect(Collectors.joining(","));
  }

  private static String token(Identifier identifier) {
    return Search.escape(identifier.getSystem()) + "|" + Search.escape(identifier.getValue());
  }
}
