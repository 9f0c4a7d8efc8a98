package dev.auscult.evidence.index;

import dev.auscult.store.PushedMedia;
import dev.auscult.store.References;
import dev.auscult.store.Transaction;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;

/** Names the stethoscope of a recording: its make where that is known, and else the instrument. */
final class Stethoscopes {
  private static final int LONGEST_NAME = 80;

  private Stethoscopes() {}

  /** Empty if the Media names none. */
  static String name(Transaction transaction, Media media) {
    Reference device = media.getDevice();
    String name =
        firstOf(
            media.getDeviceName(),
            record(transaction, media).map(Stethoscopes::make).orElse(null),
            device.getDisplay(),
            device.getIdentifier().getValue(),
            References.local(device.getReference()).isPresent()
                ? References.withoutVersion(device.getReference())
                : null);
    return name.codePointCount(0, name.length()) <= LONGEST_NAME
        ? name
        : name.substring(0, name.offsetByCodePoints(0, LONGEST_NAME));
  }

  private static Optional<Device> record(Transaction transaction, Media media) {
    if (media.getDevice().getResource() instanceof Device contained) {
      return Optional.of(contained);
    }
    return transaction
        .resolve(media.getDevice().getReference())
        .filter(stored -> stored.type().equals("Device"))
        .filter(stored -> PushedMedia.ehrIdOf(transaction, media.getIdPart()).isEmpty())
        .map(stored -> stored.parse(Device.class));
  }

  private static String make(Device device) {
    String model = firstOf(device.getModelNumber(), device.getDeviceNameFirstRep().getName());
    String maker = firstOf(device.getManufacturer());
    return model.startsWith(maker) ? model : maker + " " + model;
  }

  /** The first that is not blank, on one line. */
  private static String firstOf(@Nullable String... texts) {
    return Stream.of(texts)
        .filter(Objects::nonNull)
        .map(text -> text.replaceAll("[\\p{Cc}\\p{Z}]+", " ").strip())
        .filter(text -> !text.isEmpty())
        .findFirst()
        .orElse("");
  }
}
