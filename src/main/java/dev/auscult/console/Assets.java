package dev.auscult.console;

import dev.auscult.digest.Sha256;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.NotFoundException;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.EntityTag;
import jakarta.ws.rs.core.Request;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jboss.resteasy.reactive.RestPath;

/** The style sheet, scripts and icon. They are open to all, so that a refusal has its style too. */
@Path(Assets.PATH)
public final class Assets {
  static final String PATH = "/assets";

  private static final Map<String, String> TYPES =
      Map.of(
          "css",
          "text/css;charset=UTF-8",
          "js",
          "text/javascript;charset=UTF-8",
          "svg",
          "image/svg+xml");
  private static final Pattern NAME = Pattern.compile("[a-z-]+\\.(css|js|svg)");

  @GET
  @Path("{name}")
  public Response asset(@RestPath String name, Request request) throws IOException {
    Matcher known = NAME.matcher(name);
    try (InputStream file =
        known.matches() ? Assets.class.getResourceAsStream("/console/" + name) : null) {
      if (file == null) {
        throw new NotFoundException();
      }
      String type = TYPES.get(known.group(1));
      byte[] content = file.readAllBytes();
      EntityTag tag = new EntityTag(Sha256.hex(content));
      return Objects.requireNonNullElse(
              request.evaluatePreconditions(tag), Response.ok(content, type))
          .tag(tag)
          .header("Cache-Control", "no-cache")
          .build();
    }
  }
}
