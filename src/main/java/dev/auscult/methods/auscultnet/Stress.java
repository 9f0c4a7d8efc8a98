package dev.auscult.methods.auscultnet;

import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.analysis.OperatingPoint;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.AudioDecoder;
import dev.auscult.audio.Recording;
import dev.auscult.audio.Wav;
import dev.auscult.dsp.Signals;
import dev.auscult.network.Network;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.augmentation.Damage;
import dev.auscult.training.augmentation.Interference;
import dev.auscult.training.metrics.BinaryCounts;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Measures what should make no difference to an answer, and what should get none. */
record Stress(FrontEnd frontEnd, Rules rules, Scoreboard board) {
  private static final double GAIN_DECIBELS = 12;
  private static final double TOLERANCE = 0.05;
  private static final double EIGHT_BIT_STEP = 0x1p-7;
  private static final int SIGNALS_OF_A_KIND = 50;
  private static final int SIGNAL_SECONDS = 15;

  private record Copy(Heard clean, FrameScores scores) {}

  /** Compares DJL's answers with those of the trainer's own graph. */
  void otherGraph(List<Heard> served, List<Heard> own) {
    double largest =
        IntStream.range(0, served.size())
            .mapToDouble(i -> change(served.get(i).scores(), own.get(i).scores()))
            .max()
            .orElseThrow();
    board.add(
        "DJL against the trainer's graph",
        "largest difference in a probability",
        largest,
        served.size());
  }

  /** Turns each recording up and down, and saves it in 16 bits again, where that does not clip. */
  void gain(List<Heard> heard, Network network) {
    List<Double> changes = new ArrayList<>();
    for (Heard one : heard) {
      for (double decibels : List.of(-GAIN_DECIBELS, GAIN_DECIBELS)) {
        float[] samples = Signals.scale(one.recording().samples(), Damage.gain(decibels));
        if (one.usable() && peak(samples) < 1) {
          changes.add(change(one.scores(), Windows.of(frontEnd, saved(samples)).score(network)));
        }
      }
    }
    String group = "Gain of 12 dB either way";
    double largest = changes.stream().mapToDouble(x -> x).max().orElse(Double.NaN);
    double beyond = changes.stream().filter(x -> x > TOLERANCE).count() / (double) changes.size();
    board.add(group, "largest change in a probability", largest, changes.size());
    board.add(group, "share that change by more than 0.05", beyond, changes.size());
  }

  /** Saves each recording in 8 bits at its own level, and scores those that still pass the gate. */
  void eightBits(List<Heard> heard, Network network) {
    List<Heard> passed =
        heard.stream()
            .filter(one -> one.usable() && passes(one.recording(), one.scores()))
            .toList();
    List<Copy> plain = new ArrayList<>();
    List<Copy> allowed = new ArrayList<>();
    for (Heard one : passed) {
      Recording copy = Rounding.copy(one.recording(), EIGHT_BIT_STEP);
      FrameScores scores = Windows.of(frontEnd, copy).score(network);
      if (passes(copy, scores)) {
        plain.add(new Copy(one, scores));
        allowed.add(new Copy(one, rules.rounding().allowFor(copy, scores)));
      }
    }
    board.add(
        "Saved in 8 bits", "rejected", 1 - plain.size() / (double) passed.size(), passed.size());
    verdicts("Saved in 8 bits", allowed);
    verdicts("Saved in 8 bits, no allowance", plain);
  }

  private void verdicts(String group, List<Copy> copies) {
    for (Sound sound : Sound.values()) {
      Function<FrameScores, Verdict> verdict =
          scores -> rules.of(sound).verdict(scores, OperatingPoint.BALANCED);
      long changed =
          copies.stream()
              .filter(copy -> verdict.apply(copy.scores) != verdict.apply(copy.clean.scores()))
              .count();
      BinaryCounts counts =
          BinaryCounts.of(
              copies,
              copy -> copy.clean.holds(sound),
              copy -> verdict.apply(copy.scores) == Verdict.DETECTED);
      board.add(
          group,
          sound.code() + " verdicts changed",
          changed / (double) copies.size(),
          copies.size());
      board.add(group, sound.code() + " sensitivity", counts.sensitivity(), copies.size());
      board.add(group, sound.code() + " specificity", counts.specificity(), copies.size());
    }
  }

  /** Plays the gate each kind of interference, at the pitches and rhythms held out of training. */
  void interference(Network network) {
    Random random = new Random(0);
    Interference source = new Interference(random, true, SIGNAL_SECONDS * SAMPLE_RATE);
    for (Interference.Kind kind : Interference.Kind.values()) {
      int rejected = 0;
      for (int i = 0; i < SIGNALS_OF_A_KIND; i++) {
        float[] samples = source.of(kind);
        Damage.add(samples, source.white(), Damage.level(samples), random.nextDouble(-70, -10));
        Recording recording = saved(Signals.scale(samples, 0.5 / peak(samples)));
        FrameScores scores = Windows.of(frontEnd, recording).score(network);
        rejected += passes(recording, scores) ? 0 : 1;
      }
      board.add(
          "Synthetic " + kind.name().toLowerCase(Locale.ROOT),
          "rejected",
          rejected / (double) SIGNALS_OF_A_KIND,
          SIGNALS_OF_A_KIND);
    }
  }

  private boolean passes(Recording recording, FrameScores scores) {
    return QualityGate.judge(recording, scores, rules.usable()).adequate();
  }

  private double change(FrameScores before, FrameScores after) {
    return Arrays.stream(Sound.values())
        .map(rules::of)
        .mapToDouble(rule -> Math.abs(rule.probability(before) - rule.probability(after)))
        .max()
        .orElseThrow();
  }

  private static Recording saved(float[] samples) {
    return AudioDecoder.decodeExcerpt(Wav.encode(samples, SAMPLE_RATE));
  }

  private static double peak(float[] samples) {
    return IntStream.range(0, samples.length)
        .mapToDouble(i -> Math.abs(samples[i]))
        .max()
        .orElse(0);
  }
}
