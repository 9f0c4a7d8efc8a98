package dev.auscult.store;

import java.security.SecureRandom;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;

/** Resource ids. */
public final class Ids {
  private static final Pattern VALID = Pattern.compile("[A-Za-z0-9.-]{1,64}");
  private static final SecureRandom RANDOM = new SecureRandom();

  private Ids() {}

  /** A version 7 UUID: unguessable, yet ordered by time, so that inserts touch few index pages. */
  public static String next() {
    long high = (System.currentTimeMillis() << 16) | 0x7000 | RANDOM.nextInt(0x1000);
    long low = (RANDOM.nextLong() >>> 2) | Long.MIN_VALUE;
    return new UUID(high, low).toString();
  }

  /** 128 random bits, in hexadecimal. */
  static String salt() {
    byte[] bytes = new byte[16];
    RANDOM.nextBytes(bytes);
    return HexFormat.of().formatHex(bytes);
  }

  public static boolean isValid(String id) {
    return VALID.matcher(id).matches();
  }

  /** When an id was made, if it has the form that {@link #next} gives. */
  public static Optional<Instant> timeOf(String id) {
    return id.matches("[0-9a-f]{8}-[0-9a-f]{4}-7[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}")
        ? Optional.of(Instant.ofEpochMilli(UUID.fromString(id).getMostSignificantBits() >>> 16))
        : Optional.empty();
  }
}
