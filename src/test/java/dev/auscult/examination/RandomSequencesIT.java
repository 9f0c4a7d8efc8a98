package dev.auscult.examination;

import static dev.auscult.Ehr.body;
import static dev.auscult.Ehr.entries;
import static dev.auscult.Ehr.newPatient;
import static dev.auscult.Ehr.wav;
import static dev.auscult.report.ChestZone.BACK_LEFT_LOWER;
import static dev.auscult.report.ChestZone.BACK_LEFT_UPPER;
import static dev.auscult.report.ChestZone.BACK_RIGHT_UPPER;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import dev.auscult.Ehr;
import dev.auscult.RunningServer;
import dev.auscult.analysis.Finding;
import dev.auscult.analysis.SignalQuality;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.SummaryMethod;
import dev.auscult.analysis.SummaryRule;
import dev.auscult.analysis.Verdict;
import dev.auscult.report.ChestZone;
import dev.auscult.report.Examination;
import dev.auscult.report.Examination.State;
import dev.auscult.report.FindingCodec;
import dev.auscult.report.Provenances;
import dev.auscult.report.Results;
import dev.auscult.store.References;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DiagnosticReport.DiagnosticReportStatus;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest.ServiceRequestStatus;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Posts, repeats, withdrawals, corrections and reviews in random order, several at a time without
 * waiting for the server. The expected report is worked out here, from the recordings' own reports.
 */
class RandomSequencesIT {
  private static final List<ChestZone> ZONES =
      List.of(BACK_LEFT_UPPER, BACK_RIGHT_UPPER, BACK_LEFT_LOWER);
  private static final int BURSTS = 8;

  private final RunningServer server = RunningServer.shared();
  private final Ehr ehr = Ehr.of(server);
  private final String patient = newPatient();
  private final Examiner examiner = new Examiner(ehr, patient, ZONES.toArray(ChestZone[]::new));
  private final List<Media> posted = new ArrayList<>();
  private final Set<Sound> signedAsDetected = EnumSet.noneOf(Sound.class);

  private record Heard(String media, Map<Sound, SummaryRule.Answer> answers) {}

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void theReportAlwaysEqualsOneComputedAfresh(long seed) {
    Random random = new Random(seed);
    ZONES.forEach(zone -> post(zone, wav(random.nextInt(100)), random));
    for (int burst = 0; burst < BURSTS; burst++) {
      for (int step = random.nextInt(4); step >= 0; step--) {
        act(random);
      }
      server.awaitIdle();
      check("Seed " + seed + ", burst " + burst);
      if (burst % 2 == 0) {
        sign();
      }
    }
    assertThat(changesAfterSigning())
        .as("The sequence must put a signature to the test")
        .isPositive();
  }

  private void act(Random random) {
    ChestZone zone = ZONES.get(random.nextInt(ZONES.size()));
    Media media = posted.get(random.nextInt(posted.size()));
    Optional<DiagnosticReport> report = report(media);
    switch (random.nextInt(10)) {
      case 0, 1 -> post(zone, wav(random.nextInt(100)), random);
      case 2, 3 -> post(zone, Examiner.clear(random.nextInt(100)), random);
      case 4 -> post(zone, Examiner.hum(), random);
      case 5 ->
          put(
              media.setStatus(
                  isWithdrawn(media)
                      ? Media.MediaStatus.COMPLETED
                      : Media.MediaStatus.ENTEREDINERROR));
      case 6 -> put(media.setBodySite(zone.concept()));
      case 7 -> put(media.setSubject(new Reference(isOurs(media) ? newPatient() : patient)));
      case 8 -> report.ifPresent(it -> ehr.review(it, random.nextBoolean() ? "confirm" : "reject"));
      default ->
          report.ifPresent(
              it ->
                  body(
                      Examiner.correct(
                          ehr,
                          it,
                          Sound.values()[random.nextInt(2)],
                          random.nextBoolean() ? Verdict.DETECTED : Verdict.NOT_DETECTED),
                      200,
                      DiagnosticReport.class));
    }
  }

  /** A recording's time need not be in the order of posting. */
  private void post(ChestZone zone, byte[] audio, Random random) {
    Instant made =
        Instant.parse("2026-03-14T09:00:00Z")
            .plusSeconds(100L * random.nextInt(30) + posted.size());
    posted.add(ehr.submit(examiner.take(zone, audio).setCreated(Results.dateTime(made))));
  }

  private void put(Media media) {
    body(ehr.put(media), 200, Media.class);
  }

  /** Completes the order if need be, so that the report can be signed. */
  private void sign() {
    if (examiner.report().getStatus() == DiagnosticReportStatus.PARTIAL) {
      examiner.change(order -> order.setStatus(ServiceRequestStatus.COMPLETED));
      server.awaitIdle();
    }
    DiagnosticReport signed = ehr.review(examiner.report(), "confirm");
    Stream.of(Sound.values())
        .filter(sound -> Results.verdict(signed, sound) == Verdict.DETECTED)
        .forEach(signedAsDetected::add);
  }

  private void check(String when) {
    Examination found = examiner.findings();
    List<Heard> heard = new ArrayList<>();
    for (ChestZone zone : ZONES) {
      Optional<Heard> expected =
          posted.stream()
              .filter(
                  it ->
                      isOurs(it)
                          && !isWithdrawn(it)
                          && it.getBodySite().hasCoding(ChestZone.SYSTEM, zone.code()))
              .sorted(
                  Comparator.comparing((Media it) -> it.getCreatedDateTimeType().getValue())
                      .reversed())
              .flatMap(it -> heard(it).stream())
              .findFirst();
      Examination.Panel panel = found.panels().get(ZONES.indexOf(zone));
      assertThat(panel.state() == State.HEARD).as(when).isEqualTo(expected.isPresent());
      expected.ifPresent(
          it -> {
            heard.add(it);
            assertThat(panel.media()).as(when).isEqualTo(it.media());
            assertThat(panel.verdicts())
                .as(when)
                .isEqualTo(Maps.transformValues(it.answers(), SummaryRule.Answer::verdict));
          });
    }
    assertThat(found.panels()).as(when).hasSameSizeAs(ZONES);
    boolean complete = heard.size() == ZONES.size();
    for (Sound sound : Sound.values()) {
      List<SummaryRule.Answer> answers = heard.stream().map(it -> it.answers().get(sound)).toList();
      Verdict afresh = SummaryMethod.CURRENT.apply(sound, answers, complete);
      // A lone detection that a clinician signed is not softened afterwards.
      boolean upheld =
          signedAsDetected.contains(sound)
              && answers.stream().anyMatch(it -> it.verdict() == Verdict.DETECTED);
      assertThat(found.summary(sound).verdict())
          .as(when)
          .isIn(afresh, upheld ? Verdict.DETECTED : afresh);
    }
    assertThat(examiner.report().getStatus() == DiagnosticReportStatus.PARTIAL)
        .as(when)
        .isEqualTo(!complete && examiner.order().getStatus() == ServiceRequestStatus.ACTIVE);
  }

  /** Every version after a signed one is a clinician's, or says that it needs a new review. */
  private int changesAfterSigning() {
    String report = References.to(examiner.report());
    List<Integer> reviewed =
        ehr.search(Provenance.class, "_count=200&target=" + report).stream()
            .filter(Provenances::isReview)
            .map(Provenances::reportVersion)
            .toList();
    int changes = 0;
    for (DiagnosticReport version :
        entries(ehr.read(Bundle.class, report + "/_history?_count=200"), DiagnosticReport.class)) {
      int number = Integer.parseInt(version.getMeta().getVersionId());
      assertThat(Results.isSigned(version)).isEqualTo(reviewed.contains(number));
      if (!reviewed.contains(number) && number > Collections.min(reviewed)) {
        assertThat(version.getConclusion()).contains("Changed since");
        changes++;
      }
    }
    return changes;
  }

  private Optional<Heard> heard(Media media) {
    return report(media)
        .flatMap(
            report -> {
              Map<Sound, SummaryRule.Answer> answers = new EnumMap<>(Sound.class);
              boolean adequate = false;
              for (Reference result : report.getResult()) {
                Finding finding =
                    FindingCodec.read(ehr.read(Observation.class, result.getReference()));
                if (finding instanceof SoundFinding sound) {
                  answers.put(
                      sound.sound(),
                      new SummaryRule.Answer(
                          sound.verdict(), sound.probability(), Results.isSigned(report)));
                }
                adequate |= finding instanceof SignalQuality quality && quality.adequate();
              }
              boolean usable =
                  adequate
                      || answers.values().stream()
                          .anyMatch(it -> it.verdict() != Verdict.INDETERMINATE);
              return usable
                  ? Optional.of(new Heard(References.to(media), answers))
                  : Optional.empty();
            });
  }

  private Optional<DiagnosticReport> report(Media media) {
    return ehr
        .search(DiagnosticReport.class, "status:not=entered-in-error&media=" + References.to(media))
        .stream()
        .findFirst();
  }

  private boolean isOurs(Media media) {
    return media.getSubject().getReference().equals(patient);
  }

  private static boolean isWithdrawn(Media media) {
    return media.getStatus() == Media.MediaStatus.ENTEREDINERROR;
  }
}
