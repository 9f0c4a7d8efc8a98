package dev.auscult.security;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import com.google.common.collect.Streams;
import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.eclipse.microprofile.jwt.JsonWebToken;
import org.jspecify.annotations.Nullable;

/**
 * What the trail records of a call beside who made it. None of it grants anything.
 *
 * @param requestId the header {@code X-Request-Id}
 * @param issuer of the token
 * @param purposes of use, such as {@code TREAT}
 */
public record CallContext(
    @Nullable String requestId, @Nullable String issuer, List<Code> roles, List<Code> purposes) {
  public static final CallContext NONE = new CallContext(null, null, List.of(), List.of());

  /** A client chooses these words, and must not be able to fill the trail with them. */
  private static final int MAX_CHARACTERS = 200;

  private static final Pattern BREAKS = Pattern.compile("[\\s\\p{Cc}]+");

  private static final int MAX_CODES = 32;
  private static final ObjectMapper JSON = new ObjectMapper();

  /** IHE's IUA, HL7's B2B extension, and what identity providers commonly send. */
  private static final List<String> ROLES =
      List.of(
          "/extensions/ihe_iua/subject_role",
          "/extensions/hl7-b2b/subject_role",
          "/subject_role",
          "/role",
          "/roles",
          "/realm_access/roles");

  private static final List<String> PURPOSES =
      List.of(
          "/extensions/ihe_iua/purpose_of_use",
          "/extensions/hl7-b2b/purpose_of_use",
          "/purpose_of_use");

  /** A role or a purpose, which may be from no code system. */
  public record Code(@Nullable String system, String code) {}

  public CallContext {
    roles = List.copyOf(roles);
    purposes = List.copyOf(purposes);
  }

  /** What a verified token says. */
  static CallContext of(JsonWebToken token) {
    JsonNode claims = claims(token);
    // Entra gives a service client its scopes as roles.
    List<Code> roles =
        codes(claims, ROLES)
            .filter(role -> Scope.parse(role.code()).isEmpty())
            .limit(MAX_CODES)
            .toList();
    return new CallContext(
        null, token.getIssuer(), roles, codes(claims, PURPOSES).limit(MAX_CODES).toList());
  }

  CallContext withRequestId(@Nullable String header) {
    return new CallContext(
        Strings.emptyToNull(oneLine(Strings.nullToEmpty(header))), issuer, roles, purposes);
  }

  /** Of an encrypted token, the nested claims cannot be read here. */
  private static JsonNode claims(JsonWebToken token) {
    String[] parts = Strings.nullToEmpty(token.getRawToken()).split("\\.", -1);
    try {
      return parts.length == 3
          ? JSON.readTree(Base64.getUrlDecoder().decode(parts[1]))
          : JSON.missingNode();
    } catch (IOException | IllegalArgumentException e) {
      return JSON.missingNode();
    }
  }

  private static Stream<Code> codes(JsonNode claims, List<String> paths) {
    return paths.stream()
        .map(claims::at)
        .flatMap(claim -> claim.isArray() ? Streams.stream(claim) : Stream.of(claim))
        .map(CallContext::code)
        .filter(code -> !code.code().isEmpty())
        .distinct();
  }

  /** From a Coding, from {@code system#code} or {@code system|code}, or from a plain word. */
  private static Code code(JsonNode claim) {
    List<String> parts =
        claim.isObject()
            ? List.of(claim.path("system").asText(""), claim.path("code").asText(""))
            : List.of(claim.asText("").split("[#|]", 2));
    String system = parts.size() == 1 ? "" : oneLine(parts.get(0));
    return new Code(
        system.matches("[a-z]+:\\S+") ? system : null, oneLine(parts.get(parts.size() - 1)));
  }

  private static String oneLine(String text) {
    return Ascii.truncate(BREAKS.matcher(text).replaceAll(" "), MAX_CHARACTERS, "").strip();
  }
}
