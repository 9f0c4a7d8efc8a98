package dev.auscult.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlatformTest {
  @ParameterizedTest
  @CsvSource({
    "libc.so.6, GLIBC_2.34, false",
    "libc-2.31.so, GLIBC_2.30, true",
    "ld-musl-x86_64.so.1, musl, true"
  })
  void theLoadedLibraryDecides(String name, String version, boolean lacking, @TempDir Path folder)
      throws IOException {
    Path library = Files.writeString(folder.resolve(name), "\0" + version + "\0");
    String maps =
        "7f00-7f01 r--p 0 08:01 1 /lib/libcrypto.so.3\n7f01-7f02 r--p 0 08:01 2 " + library;

    assertThat(Platform.lacksGlibc(Files.writeString(folder.resolve("maps"), maps)))
        .isEqualTo(lacking);
  }

  @Test
  void aSystemThatRunsTheModelsLacksNothing() {
    assertThat(Platform.lacksGlibc(Path.of("/proc/self/maps"))).isFalse();
  }
}
