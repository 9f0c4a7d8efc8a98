package dev.auscult;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auscult.audio.Recording;
import dev.auscult.audio.SyntheticBreathing;
import dev.auscult.audio.Wav;
import dev.auscult.store.Fhir;
import dev.auscult.store.Ids;
import dev.auscult.store.References;
import io.restassured.response.Response;
import io.restassured.specification.RequestSpecification;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import org.awaitility.core.ConditionFactory;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** The few things that an EHR does, for tests that are about something else. */
public final class Ehr {
  private final Supplier<RequestSpecification> request;

  private Ehr(Supplier<RequestSpecification> request) {
    this.request = request;
  }

  public static Ehr of(RunningServer server) {
    return new Ehr(server::fhir);
  }

  /** A client of any FHIR server, which is to answer each search afresh. */
  public static Ehr at(String base) {
    return new Ehr(() -> RunningServer.fhir(base).header("Cache-Control", "no-cache"));
  }

  public Ehr withToken(String token) {
    return new Ehr(() -> request().header("Authorization", "Bearer " + token));
  }

  /** A patient that no other test uses. */
  public static String newPatient() {
    return "Patient/" + Ids.next();
  }

  /** Six seconds of synthesised wheezing as a WAV file; other seeds give other bytes. */
  public static byte[] wav(long seed) {
    return Wav.encode(SyntheticBreathing.wheezing(seed, 6).samples(), Recording.SAMPLE_RATE);
  }

  public static Media media(String patient, byte @Nullable [] audio) {
    Media media =
        new Media().setStatus(Media.MediaStatus.COMPLETED).setSubject(new Reference(patient));
    media.getContent().setContentType("audio/wav").setData(audio);
    return media;
  }

  public static ConditionFactory patiently() {
    return await().atMost(Duration.ofMinutes(2)).pollInSameThread().pollDelay(Duration.ZERO);
  }

  /** Runs the same work on several threads at once. */
  public static <T> List<T> inParallel(int times, Callable<T> work) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(times);
    try {
      List<T> results = new ArrayList<>();
      for (Future<T> result : threads.invokeAll(Collections.nCopies(times, work))) {
        results.add(result.get());
      }
      return results;
    } finally {
      threads.shutdownNow();
    }
  }

  /** The body of an answer that must have this status. */
  public static <T extends Resource> T body(Response response, int status, Class<T> type) {
    assertThat(response.statusCode()).as(response::asString).isEqualTo(status);
    return type.cast(Fhir.fromJson(response.asString()));
  }

  /** The reason in an OperationOutcome that must come with this status. */
  public static String refusal(Response response, int status) {
    return body(response, status, OperationOutcome.class).getIssueFirstRep().getDiagnostics();
  }

  public static <T extends Resource> List<T> entries(Bundle bundle, Class<T> type) {
    return bundle.getEntry().stream()
        .map(Bundle.BundleEntryComponent::getResource)
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }

  public RequestSpecification request() {
    return request.get();
  }

  public Response get(String url) {
    return request()
        .urlEncodingEnabled(false)
        .get(
            url.replace("|", "%7C")
                .replaceFirst("\\?$", "")
                .replace("=https://", "=https%3A//")
                .replace("=http://", "=http%3A//"));
  }

  public Response post(Resource resource) {
    return request()
        .body(Fhir.toJson(resource))
        .post(resource instanceof Bundle ? "" : resource.fhirType());
  }

  public Response put(Resource resource) {
    return request().body(Fhir.toJson(resource)).put(References.to(resource));
  }

  /** Posts a recording, and returns the Media as stored. */
  public Media submit(Media media) {
    return body(post(media), 201, Media.class);
  }

  /** Reviews a report with {@code confirm} or {@code reject}. */
  public DiagnosticReport review(DiagnosticReport report, String decision) {
    String parameters = Fhir.toJson(new Parameters().addParameter("decision", decision));
    return body(
        request().body(parameters).post(References.to(report) + "/$review"),
        200,
        DiagnosticReport.class);
  }

  /** Waits for the Task that says that a report has not been delivered. */
  public Task awaitFailedDelivery(DiagnosticReport report) {
    String failed = "code=deliver&status=failed&focus=" + References.to(report);
    return patiently().until(() -> search(Task.class, failed), found -> !found.isEmpty()).get(0);
  }

  public <T extends Resource> T read(Class<T> type, String reference) {
    return body(get(reference), 200, type);
  }

  /** The first page of a search. */
  public <T extends Resource> List<T> search(Class<T> type, String query) {
    return entries(read(Bundle.class, type.getSimpleName() + "?" + query), type);
  }

  /** Waits for a recording's newest Task to end, however it does. */
  public Task awaitTask(Media media) {
    return patiently()
        .until(
            () -> search(Task.class, "focus=" + References.to(media)).get(0),
            task -> task.getStatus() != Task.TaskStatus.REQUESTED);
  }

  /** Waits for a recording's newest analysis to succeed, and returns its report. */
  public DiagnosticReport awaitReport(Media media) {
    Task task = awaitTask(media);
    assertThat(task.getStatus())
        .as(task.getStatusReason().getText())
        .isEqualTo(Task.TaskStatus.COMPLETED);
    return read(
        DiagnosticReport.class, ((Reference) task.getOutputFirstRep().getValue()).getReference());
  }
}
