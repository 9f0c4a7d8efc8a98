package dev.auscult.store.audio;

import com.google.common.hash.Hashing;
import com.google.common.hash.HashingInputStream;
import com.google.common.io.ByteStreams;
import dev.auscult.store.Environment;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.apache.commons.codec.digest.DigestUtils;
import org.jboss.logging.Logger;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.core.sync.ResponseTransformer;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.profiles.ProfileFile;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;

/**
 * The objects below one prefix of an S3-compatible store. Every failure but that of the object
 * itself is an {@link AudioUnavailableException}. Safe for concurrent use.
 */
public final class Bucket implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(Bucket.class);
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  /** A transfer is given up if it is slower than this. */
  private static final int SLOWEST_BYTES_PER_MILLISECOND = 1000;

  private final BucketSettings settings;
  private final S3Client client;
  private final AtomicBoolean failing = new AtomicBoolean();

  /** Contacts nobody yet. Whatever the SDK would otherwise look up is set here. */
  public Bucket(BucketSettings settings) {
    this.settings = settings;
    S3ClientBuilder builder =
        S3Client.builder()
            .region(Region.of(settings.region()))
            .defaultsMode(DefaultsMode.STANDARD)
            .credentialsProvider(settings.credentials())
            // Many compatible stores refuse the SDK's newer checksums, and chunked signatures.
            .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
            .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
            .serviceConfiguration(
                s3 ->
                    s3.chunkedEncodingEnabled(false)
                        .pathStyleAccessEnabled(settings.endpoint().isPresent()))
            .overrideConfiguration(
                all ->
                    all.defaultProfileFile(ProfileFile.aggregator().build())
                        .retryStrategy(retry -> retry.maxAttempts(2))
                        .apiCallTimeout(PATIENCE))
            .httpClientBuilder(
                UrlConnectionHttpClient.builder()
                    .connectionTimeout(Duration.ofSeconds(2))
                    .socketTimeout(PATIENCE)
                    .proxyConfiguration(proxy -> proxy.useEnvironmentVariablesValues(false)));
    settings.endpoint().ifPresent(builder::endpointOverride);
    client = builder.build();
  }

  /** The bucket that the settings name, if they name one. */
  public static Optional<Bucket> from(Environment environment) {
    return BucketSettings.from(environment).map(Bucket::new);
  }

  /** Reads an object in constant memory, and throws unless it is the audio that it should be. */
  public void check(String key, String sha256, int size) {
    String found =
        fetch(
            key,
            size,
            stream -> {
              HashingInputStream hashing = new HashingInputStream(Hashing.sha256(), stream);
              return ByteStreams.exhaust(hashing) == size
                  ? Optional.of(hashing.hash().toString())
                  : Optional.empty();
            });
    if (!found.equals(sha256)) {
      throw AudioDamagedException.altered();
    }
  }

  @Override
  public void close() {
    client.close();
  }

  @Override
  public String toString() {
    return settings.toString();
  }

  /** The store checks the MD5, so that nothing damaged on the way is ever acknowledged. */
  void put(String key, byte[] content) {
    String md5 = Base64.getEncoder().encodeToString(DigestUtils.md5(content));
    RequestBody body =
        RequestBody.fromContentProvider(
            () -> new ByteArrayInputStream(content), content.length, "application/octet-stream");
    call(
        () ->
            client.putObject(
                put ->
                    put.bucket(settings.bucket())
                        .key(settings.prefix() + key)
                        .contentMD5(md5)
                        .overrideConfiguration(it -> it.apiCallTimeout(timeFor(content.length))),
                body));
  }

  /** The caller checks its SHA-256. */
  byte[] get(String key, int size) {
    return fetch(
        key,
        size,
        stream -> {
          byte[] content = new byte[size];
          ByteStreams.readFully(stream, content);
          return stream.read() < 0 ? Optional.of(content) : Optional.empty();
        });
  }

  /** Succeeds if there is no such object. */
  void delete(String key) {
    call(
        () ->
            client.deleteObject(
                delete -> delete.bucket(settings.bucket()).key(settings.prefix() + key)));
  }

  /** A page of keys, in order; none after the last. */
  List<String> keysAfter(String key) {
    return call(
            () ->
                client.listObjectsV2(
                    list ->
                        list.bucket(settings.bucket())
                            .prefix(settings.prefix())
                            .startAfter(key.isEmpty() ? null : settings.prefix() + key)))
        .contents()
        .stream()
        .map(object -> object.key().substring(settings.prefix().length()))
        .toList();
  }

  /** Gives nothing if the object is not as long as it should be. */
  private interface Reader<T> {
    Optional<T> read(InputStream stream) throws IOException;
  }

  private <T> T fetch(String key, int size, Reader<T> reader) {
    ResponseTransformer<GetObjectResponse, Optional<T>> transformer =
        (response, stream) -> {
          if (response.contentLength() != null && response.contentLength() != size) {
            stream.abort();
            return Optional.empty();
          }
          return reader.read(stream);
        };
    return call(() -> {
          try {
            return client.getObject(
                get ->
                    get.bucket(settings.bucket())
                        .key(settings.prefix() + key)
                        .overrideConfiguration(it -> it.apiCallTimeout(timeFor(size))),
                transformer);
          } catch (NoSuchKeyException e) {
            throw AudioDamagedException.missing();
          }
        })
        .orElseThrow(AudioDamagedException::altered);
  }

  private <T> T call(Supplier<T> request) {
    try {
      T answer = request.get();
      if (failing.getAndSet(false)) {
        LOG.infof("The audio store %s answers again", this);
      }
      return answer;
    } catch (SdkException | UncheckedIOException e) {
      String detail = "The audio store %s cannot be used: %s".formatted(this, e.getMessage());
      if (!failing.getAndSet(true)) {
        LOG.warn(detail);
      }
      throw new AudioUnavailableException(detail);
    }
  }

  private static Duration timeFor(int bytes) {
    return PATIENCE.plusMillis(bytes / SLOWEST_BYTES_PER_MILLISECOND);
  }
}
