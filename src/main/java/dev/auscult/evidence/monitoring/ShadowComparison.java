package dev.auscult.evidence.monitoring;

import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundLabels;
import dev.auscult.analysis.Verdict;
import dev.auscult.evidence.statistics.Case;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.evidence.statistics.ModelAnswer;
import dev.auscult.evidence.statistics.Ranking;
import dev.auscult.evidence.statistics.Sample;
import dev.auscult.report.Wording;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A candidate against a live model, on the recordings that both have heard and the same reviews.
 * Each difference is paired, so it is known better than the two figures' own intervals suggest.
 *
 * @param answers how the two answer, which needs no review
 * @param judgements for each kind of review, blind ones first
 */
public record ShadowComparison(
    String candidate,
    String live,
    int recordings,
    int patients,
    List<Row> answers,
    List<Judgement> judgements) {

  /**
   * One measure of both models.
   *
   * @param difference the candidate's less the live model's
   * @param share whether it is a share, and not an AUROC
   */
  public record Row(
      String title, Figure live, Figure candidate, Figure difference, boolean share) {}

  /**
   * The measures that need labels. For each, higher is better.
   *
   * @param rows only of the sounds that enough patients have, and lack
   * @param tooFew the other sounds, each with its count of patients
   */
  public record Judgement(ReviewKind kind, int recordings, List<Row> rows, List<String> tooFew) {
    /** What the reviews show, in plain words. */
    public String conclusion() {
      if (rows.isEmpty()) {
        return "There are too few patients to tell.";
      }
      String better = where(row -> row.difference.low() > 0);
      String worse = where(row -> row.difference.high() < 0);
      if (better.isEmpty() && worse.isEmpty()) {
        return "No difference is shown: every interval includes zero.";
      } else if (worse.isEmpty()) {
        return "The candidate is better in: %s. It is not shown to be worse in any measure."
            .formatted(better);
      }
      return better.isEmpty()
          ? "The candidate is worse in: %s.".formatted(worse)
          : "The candidate is better in: %s. It is worse in: %s.".formatted(better, worse);
    }

    private String where(Predicate<Row> test) {
      return rows.stream().filter(test).map(Row::title).collect(Collectors.joining("; "));
    }
  }

  /** The candidate's answer to a recording, with the live model's. */
  private record Pair(MonitoredAnswer live, ModelAnswer answer) implements Case {
    @Override
    public long patient() {
      return live.patient();
    }

    @Override
    public SoundLabels labels() {
      return live.labels();
    }
  }

  /** Empty if they have heard no recording in common. */
  static Optional<ShadowComparison> of(
      List<MonitoredAnswer> candidate, List<MonitoredAnswer> live) {
    Map<Long, ModelAnswer> heard = new HashMap<>();
    candidate.forEach(one -> heard.put(one.recording(), one.answer()));
    List<Pair> common = new ArrayList<>();
    for (MonitoredAnswer one : live) {
      ModelAnswer other = heard.get(one.recording());
      if (other != null) {
        common.add(new Pair(one, other));
      }
    }
    if (common.isEmpty()) {
      return Optional.empty();
    }
    Sample<Pair> pairs = Sample.of(common);
    List<Row> answers = new ArrayList<>(List.of(share("Rejected", pairs, ModelAnswer::rejected)));
    for (Sound sound : Sound.values()) {
      answers.add(share(title(sound, "detected"), pairs, it -> it.detects(sound)));
      answers.add(
          share(
              title(sound, "unsure"),
              pairs,
              it -> !it.rejected() && it.verdict(sound) == Verdict.INDETERMINATE));
    }
    return Optional.of(
        new ShadowComparison(
            candidate.get(0).model(),
            live.get(0).model(),
            pairs.size(),
            pairs.patients(),
            answers,
            Stream.of(ReviewKind.values())
                .map(kind -> judge(kind, pairs.where(pair -> pair.live.reviewed(kind))))
                .toList()));
  }

  /** An unsure or rejected answer counts as wrong, so that a model cannot gain by saying less. */
  private static Judgement judge(ReviewKind kind, Sample<Pair> reviewed) {
    List<Row> rows = new ArrayList<>();
    List<String> tooFew = new ArrayList<>();
    for (Sound sound : Sound.values()) {
      Sample<Pair> sample =
          reviewed.where(pair -> pair.labels().knows(sound) && pair.live.answer().scored(sound));
      if (!sample.enoughToTell(sound)) {
        tooFew.add(
            "%s: %d patients with, %d without"
                .formatted(
                    Wording.name(sound.code()),
                    sample.patientsLabelled(sound, true),
                    sample.patientsLabelled(sound, false)));
        continue;
      }
      Ranking live = new Ranking(sample, sound, pair -> pair.live.answer().probability(sound));
      Ranking candidate = new Ranking(sample, sound, pair -> pair.answer.probability(sound));
      rows.add(
          new Row(
              title(sound, "AUROC"),
              live.auroc(),
              candidate.auroc(),
              candidate.above(live),
              false));
      rows.add(
          share(
              title(sound, "caught"),
              sample.where(pair -> pair.labels().holds(sound)),
              it -> it.detects(sound)));
      rows.add(
          share(
              title(sound, "rightly ruled out"),
              sample.where(pair -> !pair.labels().holds(sound)),
              it -> it.verdict(sound) == Verdict.NOT_DETECTED));
    }
    return new Judgement(kind, reviewed.size(), rows, tooFew);
  }

  private static Row share(String title, Sample<Pair> pairs, Predicate<ModelAnswer> test) {
    Predicate<Pair> live = pair -> test.test(pair.live.answer());
    Predicate<Pair> candidate = pair -> test.test(pair.answer);
    return new Row(
        title,
        pairs.share(any -> true, live),
        pairs.share(any -> true, candidate),
        pairs.difference(candidate, live),
        true);
  }

  private static String title(Sound sound, String measure) {
    return Wording.name(sound.code()) + " " + measure;
  }
}
