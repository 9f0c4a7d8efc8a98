package dev.auscult.security;

import com.google.common.base.Ascii;
import com.google.common.base.Throwables;
import java.util.Optional;
import java.util.stream.Stream;
import org.jose4j.jwt.JwtClaims;
import org.jose4j.jwt.consumer.ErrorCodes;
import org.jose4j.jwt.consumer.InvalidJwtException;
import org.jose4j.jwt.consumer.JwtConsumerBuilder;
import org.jspecify.annotations.Nullable;

/** Says why a token was refused, for the operator's log. It never quotes whom a token is about. */
final class TokenFaults {
  private static final int MAX_CHARACTERS = 200;

  private TokenFaults() {}

  /**
   * The likeliest cause.
   *
   * @param audience the one that tokens must have
   */
  static String explain(String token, @Nullable Throwable failure, String audience) {
    JwtClaims claims;
    try {
      claims =
          new JwtConsumerBuilder()
              .setSkipAllValidators()
              .setDisableRequireSignature()
              .setSkipSignatureVerification()
              .build()
              .processToClaims(token);
    } catch (InvalidJwtException e) {
      return "it is not a JWT";
    }
    return Stream.ofNullable(failure)
        .flatMap(it -> Throwables.getCausalChain(it).stream())
        .filter(InvalidJwtException.class::isInstance)
        .findFirst()
        .flatMap(invalid -> wrongClaim((InvalidJwtException) invalid, claims, audience))
        .orElse(
            "its signature is not by a key of the issuer. It names the issuer "
                + claim(claims, "iss"));
  }

  /** Text from outside, made safe for one line of a log. */
  static String printable(String text) {
    return Ascii.truncate(text.replaceAll("[^ -~]", "?").strip(), MAX_CHARACTERS, "...");
  }

  private static Optional<String> wrongClaim(
      InvalidJwtException invalid, JwtClaims claims, String audience) {
    return invalid.getErrorDetails().stream()
        .map(
            error ->
                switch (error.getErrorCode()) {
                  case ErrorCodes.ISSUER_INVALID, ErrorCodes.ISSUER_MISSING ->
                      "its issuer is " + claim(claims, "iss") + ", which is not the configured one";
                  case ErrorCodes.AUDIENCE_INVALID, ErrorCodes.AUDIENCE_MISSING ->
                      "its audience is " + claim(claims, "aud") + ", and must include " + audience;
                  case ErrorCodes.EXPIRED -> "it has expired";
                  case ErrorCodes.EXPIRATION_MISSING -> "it has no expiry time";
                  case ErrorCodes.NOT_YET_VALID, ErrorCodes.ISSUED_AT_INVALID_FUTURE ->
                      "it is not valid yet. Compare this machine's clock with the issuer's";
                  default -> "";
                })
        .filter(reason -> !reason.isEmpty())
        .findFirst();
  }

  private static String claim(JwtClaims claims, String name) {
    return claims.hasClaim(name)
        ? printable(String.valueOf(claims.getClaimValue(name)))
        : "missing";
  }
}
