package dev.auscult.evidence.monitoring;

import com.google.common.collect.Comparators;
import dev.auscult.evidence.EvidenceSettings;
import dev.auscult.evidence.statistics.Drift;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.evidence.statistics.Sample;
import dev.auscult.store.Database;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jboss.logging.Logger;

/**
 * The current model version's figures for Prometheus, as docs/monitoring.md lists them. A scrape
 * never waits for them: it gets the last ones, and has them worked out again if they are old. So a
 * process that nobody scrapes does no such work.
 */
@Singleton
final class MonitoringMetrics {
  private static final Logger LOG = Logger.getLogger(MonitoringMetrics.class);

  /** Figures are kept so many times as long as they took, which bounds their share of a core. */
  private static final int REST = 100;

  private static final Duration SHORTEST_REST = Duration.ofSeconds(2);
  private static final Duration LONGEST_REST = Duration.ofMinutes(30);

  private final Database database;
  private final EvidenceSettings settings;
  private final Clock clock;
  private final MultiGauge recordings;
  private final MultiGauge shares;
  private final MultiGauge agreement;
  private final MultiGauge drift;
  private final Map<MultiGauge, Map<Tags, Double>> latest = new ConcurrentHashMap<>();
  private final AtomicBoolean working = new AtomicBoolean();
  private volatile Instant made;
  private volatile Instant due = Instant.MIN;

  MonitoringMetrics(
      Database database, EvidenceSettings settings, Clock clock, MeterRegistry meters) {
    this.database = database;
    this.settings = settings;
    this.clock = clock;
    made = clock.instant();
    recordings = gauge(meters, "recordings", "Recordings of the last 30 days");
    shares = gauge(meters, "share", "Their rejected, unsure and detected shares");
    agreement = gauge(meters, "agreement", "Their agreement with reviews");
    drift = gauge(meters, "drift.ratio", "Above 1, the answers have drifted");
  }

  void register(@Observes StartupEvent event, MeterRegistry meters) {
    publish("none", List.of());
    Gauge.builder("auscult.model.figures.age.seconds", this::ageOnScrape)
        .description("How old the auscult_model figures are")
        .register(meters);
  }

  private double ageOnScrape() {
    Instant now = clock.instant();
    if (now.isAfter(due) && working.compareAndSet(false, true)) {
      Thread thread = new Thread(this::refresh, "monitoring-metrics");
      thread.setDaemon(true);
      thread.start();
    }
    return (double) Duration.between(made, now).toSeconds();
  }

  private void refresh() {
    Instant start = clock.instant();
    try {
      Answers answers = database.call(Answers::read);
      String model = answers.currentModel().orElse("none");
      publish(model, answers.live().getOrDefault(model, List.of()));
      made = start;
    } catch (RuntimeException e) {
      LOG.debug("The model's figures could not be worked out", e);
    } finally {
      Duration rest = Duration.between(start, clock.instant()).multipliedBy(REST);
      due = start.plus(Comparators.min(LONGEST_REST, Comparators.max(SHORTEST_REST, rest)));
      working.set(false);
    }
  }

  private void publish(String model, List<MonitoredAnswer> history) {
    Instant now = clock.instant();
    long from = now.minus(DeviceDrift.LATELY).toEpochMilli();
    Sample<MonitoredAnswer> recent =
        Sample.of(history.stream().filter(one -> one.receivedMillis() >= from).toList());
    List<Group> groups = new ArrayList<>(List.of(Group.of(DeviceDrift.ALL, recent)));
    groups.addAll(Group.by(recent, MonitoredAnswer::device));
    Map<Tags, Double> counts = new HashMap<>();
    Map<Tags, Double> answered = new HashMap<>();
    Map<Tags, Double> agreed = new HashMap<>();
    for (Group group : groups) {
      Tags tags = Tags.of("model", model, "device", group.name());
      counts.put(tags, (double) group.recordings());
      put(answered, tags.and("answer", "rejected"), group.rejected());
      put(answered, tags.and("answer", "unsure"), group.unsure());
      for (Group.OfSound it : group.sounds()) {
        put(answered, tags.and("answer", it.sound().code()), it.detected());
        for (ReviewKind kind : ReviewKind.values()) {
          put(
              agreed,
              tags.and("sound", it.sound().code(), "review", kind.code()),
              it.agreement(kind));
        }
      }
    }
    Map<Tags, Double> ratios = new HashMap<>();
    for (DeviceDrift device : DeviceDrift.of(history, settings.driftSince(), now)) {
      for (Drift.Signal signal : Drift.Signal.values()) {
        ratios.put(
            Tags.of("model", model, "device", device.device(), "signal", signal.code()),
            device
                .about(signal)
                .filter(any -> device.inUse())
                .map(Drift::ratio)
                .orElse(Double.NaN));
      }
    }
    replace(drift, ratios);
    replace(shares, answered);
    replace(agreement, agreed);
    replace(recordings, counts);
  }

  private static void put(Map<Tags, Double> values, Tags tags, Figure figure) {
    values.put(tags.and("bound", "value"), figure.value());
    values.put(tags.and("bound", "low"), figure.low());
    values.put(tags.and("bound", "high"), figure.high());
  }

  /** A series that stays is never taken away for a moment, which would restart an alert's wait. */
  private void replace(MultiGauge gauge, Map<Tags, Double> values) {
    latest.put(gauge, values);
    List<MultiGauge.Row<?>> rows = new ArrayList<>();
    for (Tags tags : values.keySet()) {
      rows.add(
          MultiGauge.Row.of(
              tags, () -> latest.getOrDefault(gauge, Map.of()).getOrDefault(tags, Double.NaN)));
    }
    gauge.register(rows);
  }

  private static MultiGauge gauge(MeterRegistry meters, String name, String description) {
    return MultiGauge.builder("auscult.model." + name).description(description).register(meters);
  }
}
