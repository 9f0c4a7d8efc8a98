package dev.auscult.peers;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.auscult.Ports;
import dev.auscult.digest.Sha256;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.S3Object;

/**
 * SeaweedFS's S3 server, on loopback and with its telemetry off. It checks signatures, and has one
 * bucket.
 */
public final class SeaweedFs implements AutoCloseable {
  private static final String BUCKET = "recordings";
  private static final String KEY = "auscult";
  private static final String SECRET = "not-a-secret";
  private static final String IDENTITIES =
      """
      {"identities": [{"name": "%1$s", "credentials": [{"accessKey": "%1$s", "secretKey": "%2$s"}],
                       "actions": ["Admin", "Read", "List", "Write"]}]}
      """;

  private final URI endpoint = URI.create("http://127.0.0.1:" + Ports.next());
  private final S3Client client;
  private final PeerProcess process;

  /** Starts it, or skips the test where {@code weed} is not on the PATH. */
  public SeaweedFs(Path folder) throws IOException {
    assumeTrue(
        Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
            .anyMatch(bin -> Files.isExecutable(Path.of(bin, "weed"))),
        "SeaweedFS is not installed");
    Path data = Files.createDirectories(folder.resolve("seaweedfs"));
    Path identities = Files.writeString(data.resolve("s3.json"), IDENTITIES.formatted(KEY, SECRET));
    List<String> command =
        new ArrayList<>(
            List.of(
                "weed",
                "server",
                "-dir=" + data,
                "-ip=127.0.0.1",
                "-ip.bind=127.0.0.1",
                "-master.telemetry=false",
                "-master.peers=none",
                "-master.volumeSizeLimitMB=1024",
                "-volume.max=32",
                "-filer.localSocket=" + data.resolve("filer.sock"),
                "-s3",
                "-s3.config=" + identities,
                "-s3.port=" + endpoint.getPort(),
                "-s3.port.iceberg=0",
                "-s3.localSocket=" + data.resolve("s3.sock")));
    for (String port :
        List.of(
            "master.port",
            "master.port.grpc",
            "volume.port",
            "volume.port.grpc",
            "filer.port",
            "filer.port.grpc",
            "s3.port.grpc")) {
      command.add("-" + port + "=" + Ports.next());
    }
    client =
        S3Client.builder()
            .endpointOverride(endpoint)
            .region(Region.US_EAST_1)
            .defaultsMode(DefaultsMode.STANDARD)
            .forcePathStyle(true)
            .credentialsProvider(
                StaticCredentialsProvider.create(AwsBasicCredentials.create(KEY, SECRET)))
            .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
            .overrideConfiguration(all -> all.apiCallTimeout(Duration.ofSeconds(20)))
            .httpClientBuilder(
                UrlConnectionHttpClient.builder()
                    .proxyConfiguration(proxy -> proxy.useEnvironmentVariablesValues(false)))
            .build();
    process = new PeerProcess("seaweedfs", Map.of("TMPDIR", data.toString()), command);
    process.await(() -> client.listBuckets().hasBuckets());
    client.createBucket(create -> create.bucket(BUCKET));
    awaitWrites();
  }

  /** What makes a server or a command keep its audio below a prefix. */
  public Map<String, String> settings(String prefix) {
    return new HashMap<>(
        Map.of(
            "AUSCULT_AUDIO_STORE",
            "s3://" + BUCKET + "/" + prefix,
            "AUSCULT_S3_ENDPOINT",
            endpoint.toString(),
            "AWS_ACCESS_KEY_ID",
            KEY,
            "AWS_SECRET_ACCESS_KEY",
            SECRET));
  }

  /** Its keys, as the credentials endpoint of a pod gives them. */
  public static String podCredentials() {
    return "{\"AccessKeyId\": \"%s\", \"SecretAccessKey\": \"%s\", \"Expiration\": \"2100-01-01T00:00:00Z\"}"
        .formatted(KEY, SECRET);
  }

  /** The SHA-256 of each object below a prefix, by its key. */
  public Map<String, String> contents(String prefix) {
    Map<String, String> contents = new HashMap<>();
    for (S3Object object :
        client
            .listObjectsV2Paginator(list -> list.bucket(BUCKET).prefix(prefix + "/"))
            .contents()) {
      try {
        byte[] bytes =
            client.getObjectAsBytes(get -> get.bucket(BUCKET).key(object.key())).asByteArray();
        contents.put(object.key(), Sha256.hex(bytes));
      } catch (NoSuchKeyException ignored) {
        // It was deleted after the listing.
      }
    }
    return contents;
  }

  public void put(String key, byte[] content) {
    client.putObject(put -> put.bucket(BUCKET).key(key), RequestBody.fromBytes(content));
  }

  public void delete(String key) {
    client.deleteObject(delete -> delete.bucket(BUCKET).key(key));
  }

  /** SIGKILL. */
  public void kill() {
    process.close();
  }

  /** Starts it again after {@link #kill}. */
  public void restart() {
    try {
      process.start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    awaitWrites();
  }

  @Override
  public void close() {
    process.close();
    client.close();
  }

  /** A new store takes its first write at once, and holds the second for 13 s to add volumes. */
  private void awaitWrites() {
    process.await(
        () -> {
          for (int probe = 0; probe < 3; probe++) {
            put("probe-" + probe, new byte[4096]);
          }
          return true;
        });
  }
}
