package dev.auscult.report;

import com.google.common.base.Strings;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.jspecify.annotations.Nullable;

/**
 * A place on the chest. Two recordings are of one site when their most specific codes are equal.
 */
public final class Site {
  private static final int MAX_LABEL_LENGTH = 80;

  private final String key;
  private final String label;
  private final CodeableConcept concept;

  private Site(String key, String label, CodeableConcept concept) {
    this.key = key;
    this.label = label;
    this.concept = concept.copy();
  }

  /** Empty if the concept has neither a code nor words. */
  public static Optional<Site> of(CodeableConcept concept) {
    Optional<String> words =
        Optional.ofNullable(PresentedForm.site(concept))
            .map(text -> StringUtils.normalizeSpace(TextReport.printable(text)))
            .filter(text -> !text.isEmpty());
    return mostSpecific(concept)
        .map(Site::token)
        .or(() -> words.map(text -> "text:" + text.toLowerCase(Locale.ROOT)))
        .map(
            key ->
                new Site(
                    key, StringUtils.abbreviate(words.orElse(key), MAX_LABEL_LENGTH), concept));
  }

  /** A recording that states no site is a site of its own, and so replaces no other. */
  public static Site of(CodeableConcept concept, String media) {
    return of(concept).orElseGet(() -> new Site(media, "Site not stated", new CodeableConcept()));
  }

  /** The most specific code as {@code SYSTEM|CODE}, or what stands in for one. */
  public String key() {
    return key;
  }

  public String label() {
    return label;
  }

  /** A copy of the concept as it was given. */
  public CodeableConcept concept() {
    return concept.copy();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Site site && key.equals(site.key);
  }

  @Override
  public int hashCode() {
    return key.hashCode();
  }

  static Optional<Coding> mostSpecific(CodeableConcept concept) {
    return concept.getCoding().stream()
        .filter(coding -> coding.getCode() != null)
        .min(Comparator.comparingInt(Site::breadth).thenComparing(Site::token));
  }

  private static int breadth(Coding coding) {
    if (ChestZone.SYSTEM.equals(coding.getSystem())) {
      return -coding.getCode().length();
    }
    if (Codes.SNOMED.equals(coding.getSystem())) {
      return ChestZone.QUARTERS.containsValue(coding.getCode()) ? 1 : 2;
    }
    return 3;
  }

  private static String token(Coding coding) {
    return Strings.nullToEmpty(coding.getSystem()) + "|" + coding.getCode();
  }
}
