package dev.auscult.api;

import static dev.auscult.Ehr.media;
import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.refusal;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auscult.Ehr;
import dev.auscult.RunningServer;
import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import dev.auscult.store.Fhir;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import javax.sound.sampled.AudioFileFormat;
import javax.sound.sampled.AudioFormat;
import javax.sound.sampled.AudioInputStream;
import javax.sound.sampled.AudioSystem;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Media;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Large and hostile requests, on a small heap. */
@Tag("long")
class LimitsIT {
  private static final HttpClient HTTP = HttpClient.newHttpClient();
  private static RunningServer server;
  private static Ehr ehr;

  @BeforeAll
  static void start() {
    server = RunningServer.start(Map.of("JAVA_OPTS", "-Xmx512m -XX:+ExitOnOutOfMemoryError"));
    ehr = Ehr.of(server);
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @Test
  void twentyParallelUploadsOf24MegabytesAreServedOrToldToRetry() throws Exception {
    byte[] audio = threeMinutesOfStudioAudio();
    byte[] json = Fhir.toJson(media(newPatient(), audio)).getBytes(UTF_8);
    assertThat(audio.length).isGreaterThan(23_800_000);
    // Unlike ofByteArray, this does not copy the body for each request.
    HttpRequest.BodyPublisher body =
        BodyPublishers.fromPublisher(
            BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(json)), json.length);

    List<HttpResponse<String>> answers = Ehr.inParallel(20, () -> post(body));

    assertThat(answers).anyMatch(answer -> answer.statusCode() == 201);
    for (HttpResponse<String> answer : answers) {
      if (answer.statusCode() == 201) {
        Media media = (Media) Fhir.fromJson(answer.body());
        assertThat(ehr.awaitReport(media).getResult()).isNotEmpty();
      } else {
        assertThat(answer.statusCode()).as(answer.body()).isEqualTo(429);
        assertThat(answer.headers().firstValue("Retry-After")).isPresent();
      }
    }
  }

  @Test
  void aBodyPastTheLimitIsRefusedHoweverItArrives() throws Exception {
    List<byte[]> megabytes = Collections.nCopies(100, " ".repeat(1 << 20).getBytes(UTF_8));
    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (GZIPOutputStream gzip = new GZIPOutputStream(zipped)) {
      for (byte[] megabyte : megabytes) {
        gzip.write(megabyte);
      }
    }
    HttpRequest.BodyPublisher chunked = BodyPublishers.ofByteArrays(megabytes);

    for (var body : List.of(chunked, BodyPublishers.fromPublisher(chunked, 100L << 20))) {
      HttpResponse<String> answer = post(body);
      assertThat(answer.statusCode()).isEqualTo(413);
      assertThat(answer.body()).contains("OperationOutcome", "limit");
    }
    refusal(
        ehr.request().header("Content-Encoding", "gzip").body(zipped.toByteArray()).post("Media"),
        413);
  }

  @Test
  void durationAndStructurePastTheLimitsAreRefused() {
    byte[] tooLong = Wav.encode(new float[601 * 4000], 4000);
    assertThat(refusal(ehr.post(media(newPatient(), tooLong)), 422)).contains("600 s");
    String nested = "{\"resourceType\":\"Media\"" + ",\"extension\":[{\"url\":\"u\"".repeat(5000);
    assertThat(refusal(ehr.request().body(nested).post("Media"), 422)).contains("nested");
    refusal(ehr.request().body("<Media>" + "<extension>".repeat(5000)).post("Media"), 422);
    String markup = "<div>" + "<b>".repeat(20_000) + "</b>".repeat(20_000) + "</div>";
    String narrative =
        "{'resourceType':'Patient','text':{'status':'generated','div':'" + markup + "'}}";
    refusal(ehr.request().body(narrative.replace('\'', '"')).post("Patient"), 400);
    for (int length : List.of(300_000, 5 << 20)) {
      Media wordy = media(newPatient(), Ehr.wav(50));
      wordy.addNote().setText("x".repeat(length));
      refusal(ehr.post(wordy), 413);
    }
    Bundle bundle = new Bundle().setType(Bundle.BundleType.BATCH);
    for (int i = 0; i <= 500; i++) {
      BundleIT.add(bundle, Bundle.HTTPVerb.GET, "Media/" + i, null);
    }
    assertThat(refusal(ehr.post(bundle), 413)).contains("500");
  }

  @Test
  void withoutAuthenticationForeignHostsAndPagesAreRefused() {
    refusal(ehr.request().header("Host", "rebound.example").get("Media"), 403);
    refusal(ehr.request().header("Host", "localhost.example").get(server.root() + "/console"), 403);
    refusal(ehr.request().header("Origin", "https://other.example").get("Media"), 403);
    refusal(ehr.request().header("Origin", "http://127.0.0.1:1").body("{}").post("Media"), 403);
    refusal(ehr.request().header("Origin", "null").get("Media"), 403);
    assertThat(ehr.request().header("Origin", server.root()).get("Media").statusCode())
        .isEqualTo(200);
  }

  @Test
  void withoutAuthenticationTheServerWillNotListenOnTheNetwork() {
    RunningServer.Finished refused = RunningServer.run(Map.of("AUSCULT_HOST", "0.0.0.0"), "serve");

    assertThat(refused.status()).isEqualTo(1);
    assertThat(refused.err()).contains("AUSCULT_ALLOW_UNAUTHENTICATED_NETWORK_ACCESS");
  }

  private static HttpResponse<String> post(HttpRequest.BodyPublisher body) throws Exception {
    return HTTP.send(
        HttpRequest.newBuilder(URI.create(server.base() + "/Media"))
            .version(HttpClient.Version.HTTP_1_1)
            .header("Content-Type", "application/fhir+json")
            .POST(body)
            .build(),
        HttpResponse.BodyHandlers.ofString());
  }

  /** 44.1 kHz and 24 bits. */
  private static byte[] threeMinutesOfStudioAudio() throws IOException {
    float[] breathing = SyntheticBreathing.wheezing(51, 180).samples();
    int frames = 180 * 44_100;
    byte[] pcm = new byte[3 * frames];
    for (int i = 0; i < frames; i++) {
      int sample = (int) (breathing[(int) ((long) i * Recording.SAMPLE_RATE / 44_100)] * 8e6);
      for (int part = 0; part < 3; part++) {
        pcm[3 * i + part] = (byte) (sample >> (8 * part));
      }
    }
    AudioFormat format = new AudioFormat(44_100, 24, 1, true, false);
    ByteArrayOutputStream wav = new ByteArrayOutputStream();
    AudioSystem.write(
        new AudioInputStream(new ByteArrayInputStream(pcm), format, frames),
        AudioFileFormat.Type.WAVE,
        wav);
    return wav.toByteArray();
  }
}
