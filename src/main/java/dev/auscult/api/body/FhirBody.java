package dev.auscult.api.body;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.rest.server.exceptions.UnclassifiedServerFailureException;
import dev.auscult.store.Ids;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.hl7.fhir.r4.model.Base64BinaryType;
import org.jspecify.annotations.Nullable;

/**
 * A request body made ready for HAPI: UTF-8, within the limits, and with its audio lifted out. A
 * short random ticket stands in each recording's place, and {@link #audio} redeems it.
 */
public final class FhirBody {
  public static final FhirBody EMPTY = new FhirBody(new byte[0], null, Map.of());

  private final byte[] text;
  private final @Nullable EncodingEnum encoding;
  private final Map<String, Supplier<byte[]>> lifted;

  private FhirBody(
      byte[] text, @Nullable EncodingEnum encoding, Map<String, Supplier<byte[]>> lifted) {
    this.text = text;
    this.encoding = encoding;
    this.lifted = lifted;
  }

  /** The body of {@code POST _search}. */
  public static FhirBody form(byte[] bytes) {
    return new FhirBody(bytes, null, Map.of());
  }

  /** A recording sent as it is, as the Binary resource that it stands for. */
  public static FhirBody raw(byte[] audio) {
    String ticket = ticket();
    String binary = "{\"resourceType\":\"Binary\",\"data\":\"" + ticket + "\"}";
    return new FhirBody(binary.getBytes(UTF_8), EncodingEnum.JSON, Map.of(ticket, () -> audio));
  }

  /** A resource in JSON or XML, told apart by its first character. */
  public static FhirBody resource(byte[] bytes, Charset declared) {
    byte[] utf8 = toUtf8(bytes, declared);
    int start = startsWith(utf8, 0xef, 0xbb, 0xbf) ? 3 : 0;
    while (start < utf8.length && Character.isWhitespace(utf8[start])) {
      start++;
    }
    if (start == utf8.length) {
      return EMPTY;
    }
    boolean xml = utf8[start] == '<';
    List<Base64Slice> slices = xml ? XmlScan.audio(utf8, start) : JsonScan.audio(utf8, start);
    long audioBytes = slices.stream().mapToLong(slice -> slice.to() - slice.from()).sum();
    if (utf8.length - audioBytes > BodyLimits.STRUCTURE_BYTES) {
      throw BodyLimits.tooLarge();
    }
    ByteArrayOutputStream rest = new ByteArrayOutputStream();
    Map<String, Supplier<byte[]>> lifted = new HashMap<>();
    int at = start;
    for (Base64Slice slice : slices) {
      String ticket = ticket();
      rest.write(utf8, at, slice.from() - at);
      rest.writeBytes(ticket.getBytes(UTF_8));
      lifted.put(ticket, slice::decode);
      at = slice.to();
    }
    rest.write(utf8, at, utf8.length - at);
    byte[] text = rest.toByteArray();
    String checked = decode(text, UTF_8);
    if (xml) {
      XmlScan.check(checked);
    }
    return new FhirBody(text, xml ? EncodingEnum.XML : EncodingEnum.JSON, lifted);
  }

  /** The character set that the bytes themselves show, or else the declared one. */
  public static Charset charset(byte[] bytes, Charset declared) {
    if (startsWith(bytes, 0xef, 0xbb, 0xbf)) {
      return UTF_8;
    }
    if (startsWith(bytes, 0xfe, 0xff) || startsWith(bytes, 0xff, 0xfe)) {
      return UTF_16;
    }
    if (bytes.length > 1 && (bytes[0] == 0) != (bytes[1] == 0)) {
      return bytes[0] == 0 ? UTF_16BE : UTF_16LE;
    }
    return declared.equals(UTF_8) ? XmlScan.declaredCharset(bytes) : declared;
  }

  public byte[] text() {
    return text;
  }

  /** Null unless the body is a resource. */
  public @Nullable EncodingEnum encoding() {
    return encoding;
  }

  /** How much heap the body takes once HAPI has parsed it, roughly. */
  public long parsedBytes() {
    return 30L * text.length;
  }

  /** The bytes that the client sent in this element. Can be asked for once. */
  public byte[] audio(Base64BinaryType element) {
    Supplier<byte[]> audio = lifted.get(element.getValueAsString());
    return audio == null ? element.getValue() : audio.get();
  }

  private static byte[] toUtf8(byte[] bytes, Charset declared) {
    Charset charset = charset(bytes, declared);
    return charset.equals(UTF_8) ? bytes : new String(bytes, charset).getBytes(UTF_8);
  }

  public static Charset charsetNamed(String name) {
    try {
      return Charset.forName(name);
    } catch (IllegalArgumentException e) {
      throw new UnclassifiedServerFailureException(415, "The character set is unknown. Use UTF-8.");
    }
  }

  private static String decode(byte[] bytes, Charset charset) {
    try {
      return charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw new InvalidRequestException(
          "The body is not valid UTF-8. Save it as UTF-8, or name its charset in Content-Type.");
    }
  }

  private static boolean startsWith(byte[] bytes, int... marks) {
    byte[] start = Arrays.copyOf(bytes, marks.length);
    for (int i = 0; i < marks.length; i++) {
      if ((start[i] & 0xff) != marks[i]) {
        return false;
      }
    }
    return true;
  }

  private static String ticket() {
    return Base64.getEncoder().encodeToString(Ids.next().getBytes(UTF_8));
  }
}
