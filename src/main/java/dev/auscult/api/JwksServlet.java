package dev.auscult.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auscult.security.EhrKeys;
import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** Publishes the keys by which the EHR knows this server. It needs no token. */
@WebServlet(urlPatterns = {"/.well-known/jwks.json", "/fhir/.well-known/jwks.json"})
@SuppressWarnings("serial")
public class JwksServlet extends HttpServlet {
  private final EhrKeys keys;

  @Inject
  JwksServlet(EhrKeys keys) {
    this.keys = keys;
  }

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    response.setContentType("application/json");
    response.setHeader("Cache-Control", "max-age=60");
    response.getOutputStream().write(keys.publicSet().getBytes(UTF_8));
  }
}
