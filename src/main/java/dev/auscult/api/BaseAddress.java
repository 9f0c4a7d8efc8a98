package dev.auscult.api;

import ca.uhn.fhir.rest.server.IServerAddressStrategy;
import dev.auscult.security.AccessSettings;
import jakarta.inject.Singleton;
import jakarta.servlet.ServletContext;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The FHIR base for links: the operator's setting, or else the address that the client used. A
 * proxy's headers are believed, since the links go only to whoever sent them and are never stored.
 */
@Singleton
final class BaseAddress implements IServerAddressStrategy {
  private static final Predicate<String> HOST =
      Pattern.compile("[-.\\w]+(:\\d+)?|\\[[:.\\p{XDigit}]+](:\\d+)?").asMatchPredicate();

  private final Optional<String> configured;

  BaseAddress(AccessSettings settings) {
    configured = settings.baseUrl();
  }

  @Override
  public String determineServerBase(ServletContext context, HttpServletRequest request) {
    return configured.orElseGet(() -> asRequested(request));
  }

  private static String asRequested(HttpServletRequest request) {
    String scheme =
        forwarded(request, "proto")
            .or(() -> first(request, "X-Forwarded-Proto"))
            .filter(value -> value.matches("https?"))
            .orElse(request.getScheme());
    Optional<String> proxied =
        forwarded(request, "host").or(() -> first(request, "X-Forwarded-Host")).filter(HOST);
    String host =
        proxied
            .or(() -> first(request, "Host").filter(HOST))
            .orElse(request.getServerName() + ":" + request.getServerPort());
    String port =
        first(request, "X-Forwarded-Port")
            .filter(value -> proxied.isPresent() && !host.matches(".*:\\d+"))
            .filter(value -> value.matches("\\d+") && !value.matches("80|443"))
            .map(value -> ":" + value)
            .orElse("");
    String prefix =
        first(request, "X-Forwarded-Prefix")
            .map(value -> value.replaceFirst("/$", ""))
            .filter(value -> value.matches("/[-.\\w/]+"))
            .orElse("");
    return scheme + "://" + host + port + prefix + "/fhir";
  }

  private static Optional<String> forwarded(HttpServletRequest request, String name) {
    return first(request, "Forwarded")
        .map(header -> Pattern.compile("(?i)\\b" + name + "=\"?([^\";]+)").matcher(header))
        .filter(Matcher::find)
        .map(match -> match.group(1));
  }

  private static Optional<String> first(HttpServletRequest request, String header) {
    return Optional.ofNullable(request.getHeader(header)).map(all -> all.split(",", -1)[0].strip());
  }
}
