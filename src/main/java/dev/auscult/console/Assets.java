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
import org.jboss.resteasy.reactive.RestPath;

/** The style sheet, scripts and icon. They are open to all, so that a refusal has its style too. */
@Path(Assets.PATH)
public final class Assets {
  static final String PATH = "/assets";

  private static final Map<String, String> TYPES =
      Map.of(
          "console.css", "text/css;charset=UTF-8",
          "player.css", "text/css;charset=UTF-8",
          "evidence.css", "text/css;charset=UTF-8",
          "console.js", "text/javascript;charset=UTF-8",
          "player.js", "text/javascript;charset=UTF-8",
          "icon.svg", "image/svg+xml");

  @GET
  @Path("{name}")
  public Response asset(@RestPath String name, Request request) throws IOException {
    String type = TYPES.get(name);
    if (type == null) {
      throw new NotFoundException();
    }
    try (InputStream file = Assets.class.getResourceAsStream("/console/" + name)) {
      byte[] content = Objects.requireNonNull(file, name).readAllBytes();
      EntityTag tag = new EntityTag(Sha256.hex(content));
      return Objects.requireNonNullElse(
              request.evaluatePreconditions(tag), Response.ok(content, type))
          .tag(tag)
          .header("Cache-Control", "no-cache")
          .build();
    }
  }
}
