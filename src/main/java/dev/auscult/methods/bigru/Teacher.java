package dev.auscult.methods.bigru;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import dev.auscult.methods.auscultnet.AuscultNet;
import dev.auscult.methods.auscultnet.FrameScorer;
import dev.auscult.methods.auscultnet.FrameScores;
import dev.auscult.methods.auscultnet.FrontEnd;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.network.ComputeDevice;
import dev.auscult.network.ModelBundle;
import dev.auscult.training.Run;
import dev.auscult.training.data.Corpus;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.Split;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * The wheezes that the default model hears in the training recordings. They soften the targets
 * (Hinton et al., 2015), and mark recordings that the method could not otherwise use.
 */
final class Teacher {
  /** Leaves every target as it was marked, and adds no recording. */
  private static final Teacher NONE = new Teacher(Map.of());

  private final Map<Path, Heard> heard;

  /** The teacher's wheeze logit for each frame of one recording. */
  record Heard(Example example, float[] logits, Rules rules) {
    /** A half where the teacher's rule cuts. The silence that pads a short recording has none. */
    double probability(double seconds) {
      int frame = (int) (seconds / FrameScores.FRAME_SECONDS);
      return frame < logits.length
          ? FrameScores.sigmoid(logits[frame] - rules.wheeze().event().threshold())
          : 0;
    }

    Example withWheezes() {
      return example.withMarks(
          Example.Marking.EVENTS,
          rules.wheeze().event().events(logits).stream()
              .filter(this::agreesWithLabels)
              .map(event -> new Cycle(event, CycleClass.WHEEZE))
              .toList());
    }

    private boolean agreesWithLabels(Interval wheeze) {
      return example.marking().timed()
          ? example.events(Sound.WHEEZE).stream().anyMatch(it -> it.overlapSeconds(wheeze) > 0)
          : example.holds(Sound.WHEEZE);
    }
  }

  Teacher(Map<Path, Heard> heard) {
    this.heard = heard;
  }

  /**
   * Reads the setting {@code teacher}. Given a split, the teacher hears the development recordings
   * of every patient who is not held out.
   */
  static Function<Split, Teacher> chosen(Run run) {
    Optional<ModelBundle> bundle = run.settings().bundle("teacher");
    if (bundle.filter(it -> !it.version().name().equals(AuscultNet.NAME)).isPresent()) {
      throw new IllegalArgumentException("The teacher must be a bundle of auscultnet.");
    }
    return split -> bundle.map(it -> hearing(it, run.corpus(), split.heldOut())).orElse(NONE);
  }

  /** The target at one moment: half is the mark, and half the teacher's probability. */
  float target(boolean marked, Example example, double seconds) {
    float mark = marked ? 1 : 0;
    Heard one = heard.get(example.audio());
    return one == null ? mark : (mark + (float) one.probability(seconds)) / 2;
  }

  /**
   * The recordings whose sounds are not timed, with wheezes that the teacher marks. One whose
   * wheeze it cannot place is left out.
   */
  List<Example> markedWheezes() {
    return heard.values().stream()
        .filter(one -> one.example.marking() != Example.Marking.EVENTS)
        .filter(one -> one.example.knows(Sound.WHEEZE))
        .map(Heard::withWheezes)
        .filter(one -> !one.holds(Sound.WHEEZE) || !one.marks().isEmpty())
        .toList();
  }

  private static Teacher hearing(ModelBundle bundle, Corpus corpus, List<Example> heldOut) {
    Set<String> unheard = heldOut.stream().map(Example::patientId).collect(Collectors.toSet());
    Rules rules = Rules.read(bundle.manifest());
    Map<Path, Heard> heard = new LinkedHashMap<>();
    try (var scorer =
        new FrameScorer(FrontEnd.of(bundle.manifest()), bundle.load(ComputeDevice.AUTO))) {
      for (Example example : corpus.development()) {
        if (example.labelled() && !unheard.contains(example.patientId())) {
          float[] logits = scorer.score(corpus.recording(example)).of(Head.WHEEZE);
          heard.put(example.audio(), new Heard(example, logits, rules));
        }
      }
    }
    return new Teacher(heard);
  }
}
