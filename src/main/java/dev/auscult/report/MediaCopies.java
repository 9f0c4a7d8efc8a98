package dev.auscult.report;

import dev.auscult.store.Identifiers;
import java.util.List;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Media;

/** The mark on a Media that Auscult has put into an EHR, by which it knows its own. */
public final class MediaCopies {
  private static final String SYSTEM = Codes.BASE + "/sid/media-copy";

  private MediaCopies() {}

  /** The identifier for the copy that has this id in the EHR. */
  public static Identifier mark(String id) {
    return new Identifier().setSystem(SYSTEM).setValue(id);
  }

  /** A mark that was carried over to a Media with another id does not count. */
  public static boolean isCopy(Media media) {
    return media.hasId() && Identifiers.carries(media, List.of(mark(media.getIdPart())));
  }
}
