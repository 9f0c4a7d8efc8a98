package dev.auscult;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.util.concurrent.Uninterruptibles;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;

/**
 * A server on loopback that notes what it is sent, and answers 200 with {} unless told otherwise.
 */
public final class Receiver implements AutoCloseable {
  private final HttpServer server;
  private final List<Request> requests = new CopyOnWriteArrayList<>();
  private final Map<String, Reply> replies = new ConcurrentHashMap<>();
  private final Map<String, CountDownLatch> hanging = new ConcurrentHashMap<>();

  /** A request, and the status that it was answered with. */
  public record Request(String method, String path, Headers headers, String body, int status) {}

  private record Reply(int status, byte[] body) {}

  public Receiver() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::receive);
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
  }

  public String url(String path) {
    return "http://127.0.0.1:" + server.getAddress().getPort() + path;
  }

  /**
   * Sets the answer for paths that begin so; the longest beginning wins. A redirect leads to {@code
   * /elsewhere}.
   */
  public void answer(String path, int status, byte[] body) {
    replies.put(path, new Reply(status, body));
  }

  /** Leaves requests to paths that begin so unanswered, until the result is counted down. */
  public CountDownLatch hang(String path) {
    CountDownLatch release = new CountDownLatch(1);
    hanging.put(path, release);
    return release;
  }

  /** The requests so far to paths that begin so. */
  public List<Request> requests(String path) {
    return requests.stream().filter(request -> request.path().startsWith(path)).toList();
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private void receive(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getPath();
      Reply reply =
          replies.entrySet().stream()
              .filter(entry -> path.startsWith(entry.getKey()))
              .max(Map.Entry.comparingByKey())
              .map(Map.Entry::getValue)
              .orElse(new Reply(200, "{}".getBytes(UTF_8)));
      String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
      requests.add(
          new Request(
              exchange.getRequestMethod(),
              path,
              exchange.getRequestHeaders(),
              body,
              reply.status()));
      hanging.forEach(
          (start, release) -> {
            if (path.startsWith(start)) {
              Uninterruptibles.awaitUninterruptibly(release, Duration.ofMinutes(2));
            }
          });
      exchange.getResponseHeaders().add("Location", url("/elsewhere"));
      exchange.sendResponseHeaders(
          reply.status(), reply.body().length == 0 ? -1 : reply.body().length);
      exchange.getResponseBody().write(reply.body());
    }
  }
}
