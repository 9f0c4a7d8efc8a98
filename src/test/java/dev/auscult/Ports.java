package dev.auscult;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Loopback ports for servers that start later, or stop and come back.
 *
 * <p>A port found by binding to 0 will not do: until the server listens, the system may give it to
 * any other socket, or offer it again. These lie below the range that systems give out, and above
 * the ports that Chromium refuses to visit, and are taken in turn.
 */
public final class Ports {
  private static final int COUNT = 5_000;

  /** Each of a build's JVMs has a range of its own. */
  private static final int FIRST = 11_000 + COUNT * ((Integer.getInteger("test.fork", 1) - 1) % 4);

  // Two builds on one machine begin at different places.
  private static int turn = ThreadLocalRandom.current().nextInt(COUNT);

  private Ports() {}

  /** The next port on which nothing listens. */
  public static synchronized int next() {
    IOException refusal = null;
    for (int tried = 0; tried < COUNT; tried++) {
      int port = FIRST + turn++ % COUNT;
      try {
        new ServerSocket(port, 1, InetAddress.getLoopbackAddress()).close();
        return port;
      } catch (IOException e) {
        refusal = e;
      }
    }
    throw new IllegalStateException(
        "No loopback port is free from " + FIRST + " to " + (FIRST + COUNT - 1), refusal);
  }
}
