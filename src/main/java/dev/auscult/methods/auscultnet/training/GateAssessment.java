package dev.auscult.methods.auscultnet.training;

import static dev.auscult.analysis.OperatingPoint.BALANCED;
import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.analysis.SignalQuality;
import dev.auscult.audio.Audible;
import dev.auscult.audio.AudioDecoder;
import dev.auscult.audio.Recording;
import dev.auscult.dsp.Signals;
import dev.auscult.methods.auscultnet.FrameScorer;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.augmentation.Damage;
import dev.auscult.training.augmentation.Interference;
import dev.auscult.training.data.InterferenceClip;
import dev.auscult.training.data.InterferenceCorpus;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Measures what is reported about sounds that are no chest, and should get no answer. */
record GateAssessment(Rules rules, Scoreboard board) {
  private static final int SIGNALS_OF_A_KIND = 50;
  private static final int SIGNAL_SECONDS = 15;

  private record Played(InterferenceClip clip, ServedResult report) {}

  /**
   * Plays the real clips that hold enough sound for the server to judge.
   *
   * @param scorer for a clip, a network that has not learned from its group
   */
  void real(
      InterferenceCorpus corpus,
      List<InterferenceClip> clips,
      Function<InterferenceClip, FrameScorer> scorer) {
    List<Played> all =
        clips.stream()
            .filter(
                clip ->
                    Audible.of(corpus.recording(clip)).sound().durationSeconds()
                        >= AudioDecoder.MIN_SECONDS)
            .map(
                clip ->
                    new Played(
                        clip,
                        report(AudiblePart.of(corpus.recording(clip)).sound(), scorer.apply(clip))))
            .toList();
    outcomes("Real interference, all", all);
    all.stream()
        .collect(Collectors.groupingBy(one -> one.clip.kind(), TreeMap::new, Collectors.toList()))
        .forEach((kind, own) -> outcomes("Real interference, " + kind, own));
    reason(all, InterferenceClip::voice, SignalQuality.Problem.VOICE);
    reason(all, InterferenceClip::heart, SignalQuality.Problem.HEART_ONLY);
  }

  /** Plays each synthetic kind, at the pitches and rhythms that are held out of training. */
  void synthetic(FrameScorer scorer) {
    Random random = new Random(0);
    Interference source = new Interference(random, true, SIGNAL_SECONDS * SAMPLE_RATE);
    for (Interference.Kind kind : Interference.Kind.values()) {
      List<ServedResult> reports = new ArrayList<>();
      for (int i = 0; i < SIGNALS_OF_A_KIND; i++) {
        float[] samples = source.of(kind);
        Damage.add(samples, source.white(), Damage.level(samples), random.nextDouble(-70, -10));
        reports.add(
            report(
                PerturbedCopies.saved(Signals.scale(Signals.normalisePeak(samples), 0.5)), scorer));
      }
      board.share(
          "Synthetic " + kind.name().toLowerCase(Locale.ROOT),
          "rejected",
          reports,
          one -> !one.adequate());
    }
  }

  private void outcomes(String group, List<Played> played) {
    board.share(group, "rejected", played, one -> !one.report.adequate());
    board.share(group, "gets a finding", played, one -> one.report.detectsAny());
  }

  private void reason(
      List<Played> all, Predicate<InterferenceClip> kind, SignalQuality.Problem problem) {
    board.share(
        "Real interference, rejected",
        "reason " + problem.code() + " given where due",
        all.stream().filter(one -> kind.test(one.clip) && !one.report.adequate()).toList(),
        one -> one.report.screening().quality().problem() == problem);
  }

  private ServedResult report(Recording recording, FrameScorer scorer) {
    return ServedResult.of(rules, recording, scorer.score(recording), BALANCED);
  }
}
