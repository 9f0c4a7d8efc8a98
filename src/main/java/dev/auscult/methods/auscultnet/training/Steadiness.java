package dev.auscult.methods.auscultnet.training;

import static dev.auscult.analysis.OperatingPoint.BALANCED;
import static dev.auscult.audio.Recording.SAMPLE_RATE;

import dev.auscult.analysis.BreathLevel;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.Verdict;
import dev.auscult.audio.Recording;
import dev.auscult.dsp.Signals;
import dev.auscult.methods.auscultnet.FrameScorer;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.augmentation.Damage;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Measures how far the answers move under changes that should make no difference. */
final class Steadiness {
  private static final double GAIN_DECIBELS = 12;
  private static final double TOLERANCE = 0.05;
  private static final double TALK_DECIBELS = -6;

  private record Original(ScoredExample scored, ServedResult report) {}

  private record Change(ServedResult before, ServedResult after) {
    boolean changes(Sound sound) {
      return before.verdict(sound) != after.verdict(sound);
    }

    boolean reversesAny() {
      return Arrays.stream(Sound.values())
          .anyMatch(
              sound ->
                  changes(sound)
                      && before.verdict(sound) != Verdict.INDETERMINATE
                      && after.verdict(sound) != Verdict.INDETERMINATE);
    }

    double largestMove() {
      return Arrays.stream(Sound.values())
          .mapToDouble(
              sound ->
                  Math.abs(
                      before.finding(sound).probability() - after.finding(sound).probability()))
          .max()
          .orElseThrow();
    }
  }

  private final Rules rules;
  private final Scoreboard board;
  private final List<Original> originals;

  /** Keeps the recordings that are usable and pass the gate. */
  Steadiness(Rules rules, Scoreboard board, List<ScoredExample> examples) {
    this.rules = rules;
    this.board = board;
    originals =
        examples.stream()
            .filter(ScoredExample::usable)
            .map(one -> new Original(one, ServedResult.of(rules, one)))
            .filter(one -> one.report.adequate())
            .toList();
  }

  /** Cuts a little off, and saves in a telephone codec and in 8 bits. */
  void trifles() {
    verdicts("First 25 ms cut off", changes(PerturbedCopies::withoutFirst25Ms));
    verdicts(
        "IMA ADPCM at 8 kHz",
        changes(one -> PerturbedCopies.adpcm(one, PerturbedCopies.LINE_RATE)));
    verdicts("IMA ADPCM at 4 kHz", changes(one -> PerturbedCopies.adpcm(one, SAMPLE_RATE)));
    List<Change> rounded = changes(PerturbedCopies::eightBits);
    board.share("Saved in 8 bits", "rejected", rounded, one -> !one.after.adequate());
    verdicts(
        "Saved in 8 bits, not rejected",
        rounded.stream().filter(one -> one.after.adequate()).toList());
  }

  /**
   * Lays a voice under each chest that neither its labels nor the model find anything in.
   *
   * @param voices for a recording, the clips that its network has not learned from
   */
  void talk(Function<ScoredExample, List<Recording>> voices) {
    talk("level above 140 Hz", BreathLevel::of, voices);
    // A chest's rumble counts towards its level here, which makes the voice much louder.
    talk("whole level", samples -> new Recording(samples).level(), voices);
  }

  /** Turns each recording up and down, and saves it in 16 bits again, where that does not clip. */
  void gain() {
    List<Change> changes = new ArrayList<>();
    for (Original one : originals) {
      for (double decibels : List.of(-GAIN_DECIBELS, GAIN_DECIBELS)) {
        float[] samples = Signals.scale(one.scored.recording().samples(), Damage.gain(decibels));
        if (IntStream.range(0, samples.length).allMatch(i -> Math.abs(samples[i]) < 1)) {
          changes.add(change(one, PerturbedCopies.saved(samples)));
        }
      }
    }
    String group = "Gain of 12 dB either way";
    board.add(group, "largest change in a probability", largestMove(changes), changes.size());
    board.share(
        group,
        "share that change by more than 0.05",
        changes,
        one -> one.largestMove() > TOLERANCE);
  }

  /** Compares DJL's answers with those of the trainer's own graph. */
  void otherGraph(List<ScoredExample> served, FrameScorer own) {
    List<Change> changes = new ArrayList<>();
    for (ScoredExample one : served) {
      Recording recording = one.recording();
      changes.add(
          new Change(
              ServedResult.of(rules, one),
              ServedResult.of(rules, recording, own.score(recording), BALANCED)));
    }
    board.add(
        "DJL against the trainer's graph",
        "largest difference in a probability",
        largestMove(changes),
        changes.size());
  }

  private void talk(
      String measure,
      ToDoubleFunction<float[]> level,
      Function<ScoredExample, List<Recording>> voices) {
    Random random = new Random(0);
    List<Change> changes = new ArrayList<>();
    for (Original one : originals) {
      List<Recording> clips = voices.apply(one.scored);
      if (one.scored.example().clear() && one.report.clear() && !clips.isEmpty()) {
        Recording voice = clips.get(random.nextInt(clips.size()));
        changes.add(
            change(
                one, PerturbedCopies.mixed(one.scored.recording(), voice, TALK_DECIBELS, level)));
      }
    }
    String group = "Voice 6 dB under a clear chest, " + measure;
    board.share(group, "new finding", changes, one -> one.after.detectsAny());
    board.share(group, "rejected", changes, one -> !one.after.adequate());
  }

  private void verdicts(String group, List<Change> changes) {
    board.share(group, "recordings with a reversed verdict", changes, Change::reversesAny);
    for (Sound sound : Sound.values()) {
      board.share(group, sound.code() + " verdicts changed", changes, one -> one.changes(sound));
    }
  }

  private List<Change> changes(UnaryOperator<Recording> damage) {
    return originals.stream()
        .map(one -> change(one, damage.apply(one.scored.recording())))
        .toList();
  }

  private Change change(Original one, Recording copy) {
    return new Change(one.report, ServedResult.of(rules, one.scored.with(copy)));
  }

  private static double largestMove(List<Change> changes) {
    return changes.stream().mapToDouble(Change::largestMove).max().orElse(Double.NaN);
  }
}
