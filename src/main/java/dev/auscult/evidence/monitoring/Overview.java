package dev.auscult.evidence.monitoring;

import dev.auscult.evidence.index.BlindState;
import dev.auscult.evidence.index.ReviewState;
import dev.auscult.evidence.statistics.Sample;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * What the monitoring page shows: every model version in brief, and one of them in full.
 *
 * @param device the one to which the months and the reviews are narrowed, or empty
 * @param months oldest first
 * @param candidates those that have shadowed this version, the latest first
 */
public record Overview(
    String model,
    String device,
    List<Group> models,
    List<Group> devices,
    List<Group> months,
    List<DeviceDrift> drift,
    Reviews reviews,
    List<ShadowComparison> candidates) {

  private static final int MOST_CANDIDATES = 3;

  /**
   * How many recordings have had each kind of review, and what those show.
   *
   * @param rejected those whose report a clinician rejected
   * @param waiting those that were drawn for a blind review and have not had it, as were {@code
   *     skipped}
   */
  public record Reviews(
      int blind, int waiting, int skipped, int open, int rejected, List<Accuracy> accuracy) {
    static Reviews of(Sample<MonitoredAnswer> all) {
      int blind = 0;
      int waiting = 0;
      int skipped = 0;
      int open = 0;
      int rejected = 0;
      for (MonitoredAnswer one : all.cases()) {
        blind += one.reviewed(ReviewKind.BLIND) ? 1 : 0;
        waiting += one.blind() == BlindState.WAITING ? 1 : 0;
        skipped += one.blind() == BlindState.SKIPPED ? 1 : 0;
        open += one.reviewed(ReviewKind.OPEN) ? 1 : 0;
        rejected += one.review() == ReviewState.REJECTED ? 1 : 0;
      }
      return new Reviews(
          blind,
          waiting,
          skipped,
          open,
          rejected,
          Accuracy.of(all.where(one -> !one.labels().isEmpty())));
    }
  }

  /** Empty if that model version has answered nothing. */
  public static Optional<Overview> of(
      Answers answers, String model, String device, Instant driftSince, Instant now) {
    List<MonitoredAnswer> history = answers.live().get(model);
    if (history == null) {
      return Optional.empty();
    }
    Sample<MonitoredAnswer> all = Sample.of(history).copied(MonitoredAnswer::copy);
    Sample<MonitoredAnswer> narrowed =
        device.isEmpty() ? all : all.where(one -> one.device().equals(device));
    List<Group> models = new ArrayList<>();
    answers
        .live()
        .forEach(
            (name, own) -> models.add(Group.of(name, name.equals(model) ? all : Sample.of(own))));
    return Optional.of(
        new Overview(
            model,
            device,
            models,
            Group.by(all, MonitoredAnswer::device),
            Group.by(narrowed, MonitoredAnswer::month),
            DeviceDrift.of(history, driftSince, now),
            Reviews.of(narrowed),
            candidates(answers, history)));
  }

  private static List<ShadowComparison> candidates(Answers answers, List<MonitoredAnswer> live) {
    return answers.shadow().values().stream()
        .map(candidate -> ShadowComparison.of(candidate, live))
        .flatMap(Optional::stream)
        .limit(MOST_CANDIDATES)
        .toList();
  }

  /** Whether the answers on any device, or on all together, have drifted. */
  public boolean drifted() {
    return drift.stream().anyMatch(DeviceDrift::drifted);
  }
}
