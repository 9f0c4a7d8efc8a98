package dev.auscult.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auscult.store.Fhir;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.util.Base64;
import org.hl7.fhir.r4.model.Resource;

/** Plays the EHR. It shares the cores with the server, so it parses nothing. */
final class Client {
  /** How many requests are in flight when recordings are sent in bulk. */
  static final int CONNECTIONS = 4;

  static final int RECORDINGS_A_PATIENT = 5;
  private static final byte[] MEDIA_END = "\"}}".getBytes(UTF_8);
  private static final String MEDIA_START =
      """
      {"resourceType":"Media","status":"completed","subject":{"reference":"%s"},\
      "content":{"contentType":"audio/wav","data":"\
      """;

  private final String base;

  /** For the server with this FHIR base. */
  Client(String base) {
    this.base = base.replaceFirst("/+$", "");
  }

  static String patientOf(int serial) {
    return "Patient/bench-" + serial / RECORDINGS_A_PATIENT;
  }

  /** Posts a Media, and returns a reference to it. */
  String submit(int serial, byte[] wav) {
    byte[] start = MEDIA_START.formatted(patientOf(serial)).getBytes(UTF_8);
    byte[] data = Base64.getEncoder().encode(wav);
    try {
      HttpURLConnection request = open("Media");
      request.setRequestProperty("Content-Type", "application/fhir+json");
      request.setFixedLengthStreamingMode(start.length + data.length + MEDIA_END.length);
      request.setDoOutput(true);
      try (OutputStream body = request.getOutputStream()) {
        body.write(start);
        body.write(data);
        body.write(MEDIA_END);
      }
      answer(request);
      return request.getHeaderField("Location").replaceAll(".*/fhir/|/_history/.*", "");
    } catch (IOException e) {
      throw new UncheckedIOException("A recording was not accepted", e);
    }
  }

  /** Whether a search has a match. */
  boolean finds(String search) {
    return get(search).contains("\"entry\"");
  }

  void mustFind(String search) {
    if (!finds(search)) {
      throw new IllegalStateException(search + " found nothing");
    }
  }

  String get(String path) {
    try {
      HttpURLConnection request = open(path);
      // HAPI FHIR JPA would otherwise repeat its answer of up to a minute before.
      request.setRequestProperty("Cache-Control", "no-cache");
      return answer(request);
    } catch (IOException e) {
      throw new UncheckedIOException("A search failed", e);
    }
  }

  void put(Resource resource) {
    try {
      HttpURLConnection request = open(resource.fhirType() + "/" + resource.getIdPart());
      request.setRequestMethod("PUT");
      request.setRequestProperty("Content-Type", "application/fhir+json");
      request.setDoOutput(true);
      try (OutputStream body = request.getOutputStream()) {
        body.write(Fhir.toJson(resource).getBytes(UTF_8));
      }
      answer(request);
    } catch (IOException e) {
      throw new UncheckedIOException("A " + resource.fhirType() + " was not accepted", e);
    }
  }

  boolean isReady() {
    try {
      return open("/q/health/ready").getResponseCode() == HttpURLConnection.HTTP_OK;
    } catch (IOException notListeningYet) {
      return false;
    }
  }

  private HttpURLConnection open(String path) throws IOException {
    var request =
        (HttpURLConnection)
            URI.create(base + "/").resolve(path).toURL().openConnection(Proxy.NO_PROXY);
    request.setInstanceFollowRedirects(false);
    request.setRequestProperty("Accept", "application/fhir+json, application/json");
    request.setReadTimeout(120_000);
    return request;
  }

  private static String answer(HttpURLConnection request) throws IOException {
    try (InputStream body = request.getInputStream()) {
      return new String(body.readAllBytes(), UTF_8);
    }
  }
}
