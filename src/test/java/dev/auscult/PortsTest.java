package dev.auscult;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PortsTest {
  @Test
  void aPortThatIsStillUnusedIsNotGivenAgain() {
    assertThat(take(1_000)).doesNotHaveDuplicates();
  }

  @Test
  void aPortInUseIsPassedOverWhenItsTurnComesAgain() throws IOException {
    try (ServerSocket held = new ServerSocket(Ports.next(), 1, InetAddress.getLoopbackAddress())) {
      assertThat(take(10_000)).doesNotContain(held.getLocalPort());
    }
  }

  @Test
  void theSystemGivesNoneOfThemToOtherSockets() throws IOException {
    Path setting = Path.of("/proc/sys/net/ipv4/ip_local_port_range");
    assumeTrue(Files.isReadable(setting));
    int lowest = Integer.parseInt(Files.readAllLines(setting).get(0).split("\\s+")[0]);
    assumeTrue(lowest >= 16_000, "This system's range has been widened");

    assertThat(take(5_000)).allMatch(port -> port < lowest);
  }

  private static List<Integer> take(int count) {
    return Stream.generate(Ports::next).limit(count).toList();
  }
}
