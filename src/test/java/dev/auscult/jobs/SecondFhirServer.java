package dev.auscult.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.auscult.Ports;
import dev.auscult.store.Fhir;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/**
 * An EHR that takes only transactions of PUTs. As strict servers do, it wants a token and refuses a
 * reference to anything but its own patients and what it holds.
 */
final class SecondFhirServer {
  private final int port = Ports.next();
  private final String token;
  private final Map<String, Resource> held = new ConcurrentHashMap<>();
  private final List<Bundle> transactions = new CopyOnWriteArrayList<>();
  private HttpServer server;

  SecondFhirServer(String token) {
    this.token = token;
  }

  String base() {
    return "http://127.0.0.1:" + port + "/r4";
  }

  void start() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
    server.createContext(
        "/r4",
        exchange -> {
          try (exchange) {
            exchange.sendResponseHeaders(process(exchange), -1);
          }
        });
    server.start();
  }

  void stop() {
    server.stop(0);
  }

  Resource current(String reference) {
    return held.get(reference);
  }

  List<Bundle> transactionsWith(String reference) {
    return transactions.stream()
        .filter(
            bundle ->
                bundle.getEntry().stream().anyMatch(e -> e.getRequest().getUrl().equals(reference)))
        .toList();
  }

  private int process(HttpExchange exchange) throws IOException {
    Bundle bundle =
        (Bundle) Fhir.fromJson(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
    if (!("Bearer " + token).equals(exchange.getRequestHeaders().getFirst("Authorization"))) {
      return 401;
    }
    Map<String, Resource> after = new HashMap<>(held);
    bundle.getEntry().forEach(entry -> after.put(entry.getRequest().getUrl(), entry.getResource()));
    boolean sound =
        bundle.getType() == Bundle.BundleType.TRANSACTION
            && bundle.getEntry().stream()
                .allMatch(e -> e.getRequest().getMethod() == Bundle.HTTPVerb.PUT)
            && after.values().stream()
                .flatMap(
                    r ->
                        Fhir.context()
                            .newTerser()
                            .getAllPopulatedChildElementsOfType(r, Reference.class)
                            .stream())
                .map(Reference::getReference)
                .allMatch(
                    to -> to == null || to.matches("(#|Patient/).*") || after.containsKey(to));
    if (!sound) {
      return 400;
    }
    held.putAll(after);
    transactions.add(bundle);
    return 200;
  }
}
