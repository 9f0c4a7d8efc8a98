package dev.auscult.store.audio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auscult.store.Environment;
import dev.auscult.store.SetupException;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;

/** Reads settings alone, and contacts nobody. */
class BucketSettingsTest {
  @ParameterizedTest
  @CsvSource({
    "s3://audio, s3://audio/",
    "s3://audio/, s3://audio/",
    "s3://audio/ward/3, s3://audio/ward/3/",
    "s3://a.b-c/x/, s3://a.b-c/x/"
  })
  void aPrefixEndsInASlashSoThatItCoversNoNeighbour(String given, String meant) {
    assertThat(settings("AUSCULT_AUDIO_STORE", given)).hasToString(meant);
  }

  @ParameterizedTest
  @CsvSource({
    "AUSCULT_AUDIO_STORE, audio/ward, s3://BUCKET/PREFIX",
    "AUSCULT_AUDIO_STORE, s3://audio/../other, s3://BUCKET/PREFIX",
    "AUSCULT_S3_ENDPOINT, localhost:8333, http or https",
    "AWS_REGION, eu west, AWS_REGION",
    "AWS_SECRET_ACCESS_KEY, '', AWS_SECRET_ACCESS_KEY",
    "AUSCULT_S3_CREDENTIALS, instance, 'one of keys, container'",
    "AUSCULT_S3_CREDENTIALS, container, AWS_CONTAINER_CREDENTIALS_FULL_URI"
  })
  void aMistakeStopsTheProgramAndNothingIsLookedUpInstead(
      String name, String value, String advice) {
    assertThatThrownBy(() -> settings(name, value))
        .isInstanceOf(SetupException.class)
        .hasMessageContaining(advice);
  }

  @Test
  void theRegionAndTheKeysComeFromTheSettingsAlone() {
    BucketSettings settings = settings("AWS_REGION", "");

    assertThat(settings.region()).isEqualTo("us-east-1");
    assertThat(settings.credentials()).isInstanceOf(StaticCredentialsProvider.class);
  }

  private static BucketSettings settings(String name, String value) {
    Map<String, String> all =
        new HashMap<>(
            Map.of(
                "AUSCULT_AUDIO_STORE",
                "s3://audio",
                "AWS_ACCESS_KEY_ID",
                "id",
                "AWS_SECRET_ACCESS_KEY",
                "secret"));
    all.put(name, value);
    return BucketSettings.from(new Environment(all)).orElseThrow();
  }
}
