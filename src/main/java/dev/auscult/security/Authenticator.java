package dev.auscult.security;

import ca.uhn.fhir.rest.server.exceptions.AuthenticationException;
import ca.uhn.fhir.rest.server.exceptions.UnclassifiedServerFailureException;
import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import io.quarkus.oidc.AccessTokenCredential;
import io.quarkus.oidc.OIDCException;
import io.quarkus.oidc.TenantIdentityProvider;
import io.quarkus.security.AuthenticationFailedException;
import io.quarkus.security.identity.SecurityIdentity;
import io.smallrye.mutiny.TimeoutException;
import jakarta.enterprise.inject.Instance;
import jakarta.inject.Singleton;
import jakarta.json.JsonString;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.eclipse.microprofile.jwt.JsonWebToken;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Turns a bearer token into a {@link Caller}. Quarkus OIDC checks its signature, issuer, audience
 * and expiry.
 */
@Singleton
public final class Authenticator {
  private static final String BEARER = "Bearer ";

  private static final Logger LOG = Logger.getLogger(Authenticator.class);

  /** A client that keeps trying fills no log. */
  private final Cache<String, Boolean> loggedLately =
      CacheBuilder.newBuilder().expireAfterWrite(Duration.ofSeconds(10)).maximumSize(100).build();

  private final boolean enabled;
  private final String audience;
  private final Instance<TenantIdentityProvider> oidc;

  Authenticator(AccessSettings settings, Instance<TenantIdentityProvider> oidc) {
    this.enabled = settings.issuer().isPresent();
    this.audience = settings.audience().orElse("");
    this.oidc = oidc;
  }

  /** Whether callers need a token. */
  public boolean isEnabled() {
    return enabled;
  }

  /** Reads an {@code Authorization} header, or throws a 401. Blocks while keys are fetched. */
  public Caller authenticate(@Nullable String authorization, @Nullable String address) {
    if (!enabled) {
      return Caller.local(address);
    }
    if (authorization == null || !authorization.regionMatches(true, 0, BEARER, 0, 7)) {
      throw refusal("This server needs a bearer token", "");
    }
    String bearer = authorization.substring(7).strip();
    SecurityIdentity identity;
    try {
      identity =
          oidc.get()
              .authenticate(new AccessTokenCredential(bearer))
              .await()
              .atMost(Duration.ofSeconds(30));
    } catch (AuthenticationFailedException e) {
      throw invalidToken(bearer, e);
    } catch (OIDCException | TimeoutException e) {
      throw new UnclassifiedServerFailureException(503, "The OpenID provider cannot be reached")
          .addResponseHeader("Retry-After", "5");
    }
    if (identity == null || !(identity.getPrincipal() instanceof JsonWebToken token)) {
      throw invalidToken(bearer, null);
    }
    Caller caller = callerOf(token, address);
    if (caller.scopes().isEmpty()) {
      log("A token grants nothing: it has no SMART scope in 'scope', 'scp' or 'roles'");
    }
    return caller;
  }

  /** The caller that an already verified access token describes. */
  public static Caller callerOf(JsonWebToken token, @Nullable String address) {
    // Entra gives a service client its permissions as roles. A person's roles must not widen what
    // they have let an app do.
    List<Scope> delegated = scopes(token, "scope", "scp");
    List<Scope> scopes = delegated.isEmpty() ? scopes(token, "roles") : delegated;
    String patient =
        first(token, "patient")
            .map(id -> id.replaceFirst("^Patient/", ""))
            .filter(id -> id.matches("[-.\\w]+"))
            .map(id -> "Patient/" + id)
            .orElse(null);
    return new Caller(
        first(token, "sub", "client_id", "azp").orElse("unnamed"),
        first(token, "name", "preferred_username").orElse(null),
        first(token, "client_id", "azp", "appid").orElse(null),
        first(token, "jti").orElse(null),
        address,
        scopes,
        patient,
        CallContext.of(token));
  }

  private static List<Scope> scopes(JsonWebToken token, String... claims) {
    return Stream.of(claims)
        .flatMap(claim -> texts(token, claim))
        .flatMap(text -> Stream.of(text.split("\\s+", -1)))
        .flatMap(text -> Scope.parse(text).stream())
        .toList();
  }

  private static Optional<String> first(JsonWebToken token, String... claims) {
    return Stream.of(claims).flatMap(claim -> texts(token, claim)).findFirst();
  }

  private static Stream<String> texts(JsonWebToken token, String claim) {
    Object value = token.getClaim(claim);
    Stream<?> values = value instanceof Collection<?> all ? all.stream() : Stream.ofNullable(value);
    return values
        .map(one -> one instanceof JsonString text ? text.getString() : String.valueOf(one))
        .filter(text -> !text.isBlank());
  }

  private void log(String line) {
    if (loggedLately.asMap().putIfAbsent(line, true) == null) {
      LOG.warn(line);
    }
  }

  private AuthenticationException invalidToken(String token, @Nullable Throwable failure) {
    log("A token was refused: " + TokenFaults.explain(token, failure, audience));
    return refusal(
        "The token is malformed, expired, not signed by this server's issuer, or meant for"
            + " another audience",
        ", error=\"invalid_token\"");
  }

  private static AuthenticationException refusal(String message, String detail) {
    AuthenticationException refusal = new AuthenticationException(message);
    refusal.addResponseHeader("WWW-Authenticate", "Bearer realm=\"auscult\"" + detail);
    return refusal;
  }
}
