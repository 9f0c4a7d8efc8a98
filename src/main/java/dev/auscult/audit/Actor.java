package dev.auscult.audit;

import dev.auscult.security.CallContext;
import dev.auscult.security.Caller;
import org.jspecify.annotations.Nullable;

/**
 * Who did something.
 *
 * @param client the OAuth client
 * @param tokenId the token's {@code jti}
 * @param address the network address that the request came from
 */
public record Actor(
    String user,
    @Nullable String name,
    @Nullable String client,
    @Nullable String tokenId,
    @Nullable String address,
    CallContext context) {

  /** The server itself, at work on a job. */
  public static final Actor SERVER = new Actor("auscult", "Auscult", null, null, null);

  /** An actor of whom nothing further is known. */
  public Actor(
      String user,
      @Nullable String name,
      @Nullable String client,
      @Nullable String tokenId,
      @Nullable String address) {
    this(user, name, client, tokenId, address, CallContext.NONE);
  }

  public static Actor of(Caller caller) {
    return new Actor(
        caller.user(),
        caller.name(),
        caller.client(),
        caller.tokenId(),
        caller.address(),
        caller.context());
  }
}
