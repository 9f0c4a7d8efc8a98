package dev.auscult.erasure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.store.Environment;
import dev.auscult.store.SetupException;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ErasureSettingsTest {
  @ParameterizedTest
  @CsvSource({
    "90 days, 2025-12-31",
    "1 Month, 2026-02-28",
    "10years, 2016-03-31",
    "' 2 weeks ', 2026-03-17",
    "99999 years, 1970-01-01"
  })
  void aPeriodFollowsTheCalendar(String period, String cutoff) {
    assertThat(
            settings(period)
                .retention()
                .orElseThrow()
                .cutoff(Instant.parse("2026-03-31T00:00:00Z")))
        .isEqualTo(cutoff + "T00:00:00Z");
  }

  @ParameterizedTest
  @ValueSource(strings = {"90", "0 days", "-1 day", "6m", "PT6M", "1.5 years", "1 year 6 months"})
  void aPeriodThatCouldBeMisreadIsRefused(String period) {
    assertThatThrownBy(() -> settings(period))
        .isInstanceOf(SetupException.class)
        .hasMessageContaining("AUSCULT_AUDIO_RETENTION");
  }

  @Test
  void nothingIsErasedByDefault() {
    assertThat(settings("").erases()).isFalse();
  }

  private static ErasureSettings settings(String period) {
    return ErasureSettings.from(new Environment(Map.of("AUSCULT_AUDIO_RETENTION", period)));
  }
}
