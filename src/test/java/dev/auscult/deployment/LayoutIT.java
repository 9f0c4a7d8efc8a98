package dev.auscult.deployment;

import static dev.auscult.Ehr.patiently;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.auscult.Ehr;
import dev.auscult.Ports;
import dev.auscult.RunningServer;
import io.restassured.RestAssured;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Media;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** Two api and two worker processes, first at peace and then under faults. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class LayoutIT {
  /** docs/operations.md gives the command for the full form, of 2,000. */
  private static final int RECORDINGS = Integer.getInteger("faults.recordings", 60);

  private static final int MOST_IN_A_ROUND = 400;

  @TempDir static Path folder;
  private static Layout layout;

  @BeforeAll
  static void start() throws Exception {
    layout = new Layout(folder);
    layout.start();
  }

  @AfterAll
  static void stop() {
    layout.close();
  }

  @Test
  @Order(1)
  void whatOneReplicaAcceptsTheOtherServesAndMonitoringSeesNoPatient() throws Exception {
    String patient = Ehr.newPatient();
    Media media = Ehr.of(layout.apis.get(0)).submit(Ehr.media(patient, Ehr.wav(0)));
    Ehr other = Ehr.of(layout.apis.get(1));

    DiagnosticReport report = other.awaitReport(media);
    other.get(patient);

    assertThat(report.getSubject().getReference()).isEqualTo(patient);
    patiently()
        .untilAsserted(
            () ->
                assertThat(metrics(layout.workers.get(0)) + metrics(layout.workers.get(1)))
                    .contains("auscult_analyses_total{outcome=\"completed\"} 1")
                    .contains("auscult_stage_seconds_bucket{stage=\"store\""));
    for (RunningServer server : layout.all()) {
      assertThat(server.log() + metrics(server))
          .doesNotContain(patient.substring("Patient/".length()), report.getIdPart());
      for (String line : server.log().lines().toList()) {
        assertThat(new ObjectMapper().readTree(line).has("level")).as(line).isTrue();
      }
    }
  }

  @Test
  @Order(2)
  void everyAlertNamesAMetricThatExists() throws Exception {
    String rules = Files.readString(Path.of("k8s/components/prometheus/monitoring.yaml"));

    assertThat(metrics(layout.apis.get(0)))
        .contains("auscult_database_up 1")
        .contains(
            Pattern.compile("auscult_\\w+")
                .matcher(rules)
                .results()
                .map(MatchResult::group)
                .toList());
  }

  @Test
  @Order(3)
  void onlyWorkersLoadTensorFlow() throws Exception {
    assumeTrue(Files.isDirectory(Path.of("/proc/self")));
    for (RunningServer server : layout.all()) {
      String libraries = Files.readString(Path.of("/proc/" + server.pid() + "/maps"));
      assertThat(libraries.contains("libtensorflow")).isEqualTo(layout.workers.contains(server));
    }
  }

  @Test
  @Order(4)
  void aWorkerThatMustHaveAGpuStopsWithoutOne() throws Exception {
    Map<String, String> settings = layout.settings("worker");
    settings.put("AUSCULT_PORT", Integer.toString(Ports.next()));
    settings.put("AUSCULT_DEVICE", "gpu");
    settings.put("CUDA_VISIBLE_DEVICES", "-1");

    RunningServer.Finished worker = RunningServer.run(settings, "serve");

    assertThat(worker.status()).isEqualTo(1);
    assertThat(worker.err()).contains("auscult: AUSCULT_DEVICE is gpu, but no GPU was found");
  }

  @Test
  @Order(5)
  void everyAcknowledgedRecordingGetsOneReportThroughKillsFreezesAndCrashes() throws Exception {
    List<String> earlier = layout.query("select id from resource where type = 'Media'");
    RetryingSender sender = new RetryingSender(layout.apis);
    int rounds = (RECORDINGS + MOST_IN_A_ROUND - 1) / MOST_IN_A_ROUND;
    for (int round = 0; round < rounds; round++) {
      sufferRound(sender, round, (RECORDINGS + round) / rounds);
    }
    layout.all().parallelStream().forEach(RunningServer::stop);

    assertThat(sender.acknowledged).hasSize(RECORDINGS).doesNotHaveDuplicates();
    assertThat(sender.retries).hasPositiveValue();
    List<String> expected = new ArrayList<>(earlier);
    expected.addAll(sender.acknowledged);
    assertThat(layout.query("select id from resource where type = 'Media'"))
        .containsExactlyInAnyOrderElementsOf(expected);
    assertThat(
            layout.query(
                """
                select split_part(cast(body as json) #>> '{media,0,link,reference}', '/', 2)
                from resource_version where type = 'DiagnosticReport'\
                """))
        .containsExactlyInAnyOrderElementsOf(expected);
    RunningServer.Finished verify = layout.apis.get(0).run("audit", "verify");
    assertThat(verify.status()).as(verify.out() + verify.err()).isZero();
    System.out.printf(
        "%d recordings, %d rounds of faults, %s retries. %s",
        RECORDINGS, rounds, sender.retries, verify.out());
  }

  /** Every process is killed or frozen, and the database crashes. The roles swap each round. */
  private static void sufferRound(RetryingSender sender, int round, int count) throws Exception {
    RunningServer frozenWorker = layout.workers.get(round % 2);
    RunningServer killedWorker = layout.workers.get(1 - round % 2);
    RunningServer frozenApi = layout.apis.get(round % 2);
    RunningServer killedApi = layout.apis.get(1 - round % 2);

    layout.workers.forEach(worker -> worker.signal("STOP"));
    sender.send(count / 2, List.of());
    patiently()
        .untilAsserted(
            () ->
                assertThat(metrics(frozenApi))
                    .containsPattern("auscult_queue_depth\\{urgency=\"live\"} [1-9]"));
    List<String> held = freezeWithJobsInHand(frozenWorker);
    killedWorker.signal("CONT");
    sender.send(
        count - count / 2,
        List.of(
            killedWorker::kill,
            () -> frozenApi.signal("STOP"),
            () -> {
              killedApi.kill();
              frozenApi.signal("CONT");
            },
            layout::crashDatabase));
    var dead = new ConcurrentLinkedQueue<>(List.of(killedWorker, killedApi));
    Ehr.inParallel(
        dead.size(),
        () -> {
          dead.remove().restart(Map.of());
          return true;
        });

    // It wakes to find that another worker has finished what it holds.
    patiently().until(() -> jobs("true").stream().noneMatch(held::contains));
    frozenWorker.signal("CONT");
    patiently().until(() -> jobs("true").isEmpty());
  }

  private static List<String> freezeWithJobsInHand(RunningServer worker) {
    return patiently()
        .until(
            () -> {
              worker.signal("CONT");
              patiently().until(() -> !jobs("picked").isEmpty());
              worker.signal("STOP");
              return jobs("picked");
            },
            held -> !held.isEmpty());
  }

  private static List<String> jobs(String condition) throws SQLException {
    return layout.query("select task_instance from analysis_job where " + condition);
  }

  private static String metrics(RunningServer server) {
    return RestAssured.get(server.root() + "/q/metrics").asString();
  }
}
