package dev.auscult.methods.auscultnet.training;

import static dev.auscult.methods.auscultnet.FrameScores.FRAME_SECONDS;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.CycleClass;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import dev.auscult.methods.auscultnet.FrameScores;
import dev.auscult.methods.auscultnet.Head;
import dev.auscult.methods.auscultnet.Windows;
import dev.auscult.network.FloatTensor;
import dev.auscult.network.Loss;
import dev.auscult.training.augmentation.SmoothBreaths;
import dev.auscult.training.augmentation.WheezeImplant;
import dev.auscult.training.data.Dataset;
import dev.auscult.training.data.Example;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.tensorflow.Operand;
import org.tensorflow.Output;
import org.tensorflow.op.Ops;
import org.tensorflow.op.core.ReduceMax;
import org.tensorflow.op.core.Unstack;
import org.tensorflow.op.math.Mean;
import org.tensorflow.types.TFloat32;
import org.tensorflow.types.TInt32;

/**
 * What the network should say about one crop, and how much each answer matters. The datasets label
 * differently, so every frame and head has a weight, which is zero where the labels are silent. One
 * more row holds the answer for the crop as a whole, which is all that weak labels can give.
 */
final class Targets {
  /** The row for the crop as a whole. */
  static final int WHOLE = Windows.FRAMES;

  private static final int PLANE = (Windows.FRAMES + 1) * Head.COUNT;
  private static final float REASON_WEIGHT = 0.15f;
  private static final float WHOLE_WEIGHT = 0.3f;
  private static final float PHASE_WEIGHT = 0.7f;
  private static final float USABLE_WEIGHT = 0.45f;
  private static final double LEAST_EVENT_SECONDS = 0.25;

  /** The chance allowed for a sound that is marked but cannot be heard. */
  private static final float WRONGLY_MARKED = 0.12f;

  /** The chance allowed for a sound that can be heard but is not marked. */
  private static final float WRONGLY_UNMARKED = 0.03f;

  /** {@code [target, weight or consistency weight][frame][head]}. */
  private final FloatTensor tensor = FloatTensor.zeros(3, Windows.FRAMES + 1, Head.COUNT);

  private Targets() {}

  /**
   * Weighted cross-entropy of every frame and of a soft maximum over the frames, plus the
   * disagreement within each pair of neighbouring crops.
   *
   * @param doubting whether to use {@link #doubtedErrors}
   */
  static Loss loss(boolean doubting) {
    return (tf, logits, targets) -> {
      Operand<TFloat32> all = withWhole(tf, logits);
      Operand<TFloat32> wanted = tf.gather(targets, tf.constant(0), tf.constant(1));
      Operand<TFloat32> weights = tf.gather(targets, tf.constant(1), tf.constant(1));
      Operand<TFloat32> errors =
          doubting ? doubtedErrors(tf, all, wanted) : Loss.sigmoidCrossEntropies(tf, all, wanted);
      Operand<TFloat32> sum =
          tf.math.add(Loss.mean(tf, tf.math.mul(weights, errors)), disagreement(tf, all, targets));
      return tf.math.mul(sum, tf.constant((float) Head.COUNT));
    };
  }

  /**
   * Cross-entropy, in which a label of wheeze or crackles may be wrong. That limits what one such
   * label can cost, so the network gains little by learning it by heart.
   */
  static Operand<TFloat32> doubtedErrors(
      Ops tf, Operand<TFloat32> logits, Operand<TFloat32> wanted) {
    Operand<TFloat32> unwanted = tf.math.sub(tf.constant(1f), wanted);
    Operand<TFloat32> likelihood =
        tf.math.add(
            tf.math.mul(wanted, logChance(tf, logits, WRONGLY_MARKED)),
            tf.math.mul(unwanted, logChance(tf, tf.math.neg(logits), WRONGLY_UNMARKED)));
    boolean[] doubted = new boolean[Head.COUNT];
    for (Sound sound : Sound.values()) {
      doubted[Head.of(sound).ordinal()] = true;
    }
    return tf.select(
        tf.constant(doubted),
        tf.math.neg(likelihood),
        Loss.sigmoidCrossEntropies(tf, logits, wanted));
  }

  private static Operand<TFloat32> logChance(Ops tf, Operand<TFloat32> logits, float least) {
    return tf.math.log(
        tf.math.add(
            tf.constant(least), tf.math.mul(tf.math.sigmoid(logits), tf.constant(1 - least))));
  }

  /** The logits of the frames, and after them their soft maximum. */
  static Operand<TFloat32> withWhole(Ops tf, Operand<TFloat32> logits) {
    Operand<TFloat32> top =
        tf.stopGradient(tf.reduceMax(logits, tf.constant(1), ReduceMax.keepDims(true)));
    Operand<TFloat32> odds =
        tf.math.mean(tf.math.exp(tf.math.sub(logits, top)), tf.constant(1), Mean.keepDims(true));
    return tf.concat(List.of(logits, tf.math.add(top, tf.math.log(odds))), tf.constant(1));
  }

  /** The usual weight of a sound's answer in a row. */
  static float soundWeight(int row) {
    return row == WHOLE ? WHOLE_WEIGHT * Windows.FRAMES : 1;
  }

  /**
   * The symmetric Kullback-Leibler divergence, (p - q)(logit p - logit q), weighted by the copy.
   */
  static Operand<TFloat32> disagreement(
      Ops tf, Operand<TFloat32> logits, Operand<TFloat32> targets) {
    Operand<TInt32> inPairs = tf.array(-1, 2, PLANE);
    List<Output<TFloat32>> pair =
        tf.unstack(tf.reshape(logits, inPairs), 2L, Unstack.axis(1L)).output();
    Operand<TFloat32> weights =
        tf.gather(
            tf.reshape(tf.gather(targets, tf.constant(2), tf.constant(1)), inPairs),
            tf.constant(1),
            tf.constant(1));
    Operand<TFloat32> divergence =
        tf.math.mul(
            tf.math.sub(tf.math.sigmoid(pair.get(0)), tf.math.sigmoid(pair.get(1))),
            tf.math.sub(pair.get(0), pair.get(1)));
    return Loss.mean(tf, tf.math.mul(weights, divergence));
  }

  /** For sound that is no chest at all, and is a voice, a heart or neither. */
  static Targets ofInterference(boolean voice, boolean heart) {
    Targets targets = new Targets();
    for (int t = 0; t < Windows.FRAMES; t++) {
      targets.set(t, Head.USABLE, 0, 2 * USABLE_WEIGHT);
      for (Head head : List.of(Head.BREATH, Head.WHEEZE, Head.CRACKLES)) {
        targets.set(t, head, 0, 0.3f);
      }
      targets.set(t, Head.VOICE, voice ? 1 : 0, REASON_WEIGHT);
      targets.set(t, Head.HEART, heart ? 1 : 0, REASON_WEIGHT);
    }
    for (Sound sound : Sound.values()) {
      targets.set(WHOLE, Head.of(sound), 0, WHOLE_WEIGHT * Windows.FRAMES / 2);
    }
    return targets;
  }

  /** For a crop of a labelled recording. */
  static Targets of(Example example, Excerpt excerpt) {
    Targets targets = new Targets();
    for (int t = 0; t < Windows.FRAMES; t++) {
      targets.set(t, Head.USABLE, example.labelled() ? 1 : 0, USABLE_WEIGHT);
      // Nobody has said what spoiled a recording of poor quality.
      float reasonWeight = example.labelled() ? REASON_WEIGHT / 4 : 0;
      targets.set(t, Head.VOICE, 0, reasonWeight);
      targets.set(t, Head.HEART, 0, reasonWeight);
    }
    if (example.labelled()) {
      targets.markBreaths(example, excerpt);
      for (Sound sound : Sound.values()) {
        if (example.knows(sound)) {
          targets.markSound(example, excerpt, sound);
        }
      }
    }
    return targets;
  }

  /** For synthetic breaths. They say nothing about what a usable chest is like. */
  static Targets of(SmoothBreaths breaths) {
    Targets targets = new Targets();
    for (int t = 0; t <= WHOLE; t++) {
      for (Sound sound : Sound.values()) {
        targets.set(t, Head.of(sound), 0, soundWeight(t));
      }
      double seconds = (t + 0.5) * FRAME_SECONDS;
      for (Interval cycle : breaths.cycles()) {
        if (t < WHOLE && seconds >= cycle.startSeconds() && seconds < cycle.endSeconds()) {
          targets.markPhase(t, seconds, cycle, 0.4f * PHASE_WEIGHT);
        }
      }
    }
    return targets;
  }

  void add(WheezeImplant implant) {
    for (int t = 0; t < Windows.FRAMES; t++) {
      set(t, Head.WHEEZE, implant.covers((t + 0.5) * FrameScores.FRAME_SECONDS) ? 1 : 0, 1);
    }
    set(WHOLE, Head.WHEEZE, 1, WHOLE_WEIGHT * Windows.FRAMES);
  }

  /**
   * The same for a damaged copy, which follows its original in a batch and should agree with it.
   */
  Targets forCopy(double consistency) {
    Targets copy = new Targets();
    float[] values = copy.tensor.values();
    System.arraycopy(tensor.values(), 0, values, 0, 2 * PLANE);
    for (int t = 0; t <= WHOLE; t++) {
      for (Sound sound : Sound.values()) {
        values[2 * PLANE + t * Head.COUNT + Head.of(sound).ordinal()] =
            (float) consistency * soundWeight(t);
      }
    }
    return copy;
  }

  FloatTensor tensor() {
    return tensor;
  }

  private void markSound(Example example, Excerpt excerpt, Sound sound) {
    Head head = Head.of(sound);
    boolean weak = !example.marking().timed();
    // Marks of different sounds can overlap.
    List<Cycle> holding = example.marks().stream().filter(it -> it.label().holds(sound)).toList();
    int marked = 0;
    for (int t = 0; t < Windows.FRAMES; t++) {
      double seconds = excerpt.secondsAt(t);
      if (markAt(holding, seconds).isPresent()) {
        marked++;
        // A marked cycle holds the sound somewhere; a marked event is the sound.
        set(t, head, 1, example.marking() == Example.Marking.CYCLES ? 1 : 2);
      } else if (markAt(example.marks(), seconds).isPresent() || !example.holds(sound)) {
        set(t, head, 0, 1);
      } else {
        set(t, head, 0, weak ? 0.05f : 0.5f);
      }
    }
    if (!example.holds(sound)) {
      set(WHOLE, head, 0, WHOLE_WEIGHT * Windows.FRAMES);
    } else if (weak || marked * FRAME_SECONDS >= LEAST_EVENT_SECONDS) {
      set(WHOLE, head, 1, WHOLE_WEIGHT * Windows.FRAMES);
    }
  }

  private void markBreaths(Example example, Excerpt excerpt) {
    boolean complete = example.marking() == Example.Marking.CYCLES;
    List<Cycle> cycles = complete ? innerCycles(example.marks()) : cyclesBetween(example);
    for (int t = 0; t < Windows.FRAMES; t++) {
      double seconds = excerpt.secondsAt(t);
      if (example.marking() == Example.Marking.EVENTS) {
        boolean inside = markAt(example.marks(), seconds).isPresent();
        set(t, Head.BREATH, inside ? 1 : 0, inside ? 0.4f : 0.2f);
      }
      Optional<Cycle> cycle = markAt(cycles, seconds);
      if (cycle.isPresent()) {
        markPhase(t, seconds, cycle.get().interval(), PHASE_WEIGHT * (complete ? 1 : 0.4f));
      }
    }
  }

  private void markPhase(int frame, double seconds, Interval cycle, float weight) {
    double angle = 2 * Math.PI * (seconds - cycle.startSeconds()) / cycle.durationSeconds();
    set(frame, Head.PHASE_COSINE, (float) (1 + Math.cos(angle)) / 2, weight);
    set(frame, Head.PHASE_SINE, (float) (1 + Math.sin(angle)) / 2, weight);
  }

  /** The first and last marked cycle are often cut short by the ends of the recording. */
  static List<Cycle> innerCycles(List<Cycle> marks) {
    return marks.size() < 3 ? List.of() : marks.subList(1, marks.size() - 1);
  }

  /** Two normal breaths with too little between them for a third give a cycle, start to start. */
  private static List<Cycle> cyclesBetween(Example example) {
    // HF_Lung marks inspiration and expiration apart, and from one to the other is half a cycle.
    List<Cycle> marks = example.dataset() == Dataset.HF_LUNG ? List.of() : example.marks();
    List<Cycle> cycles = new ArrayList<>();
    for (int i = 1; i < marks.size(); i++) {
      Interval first = marks.get(i - 1).interval();
      Interval next = marks.get(i).interval();
      if (marks.get(i - 1).label() == CycleClass.NORMAL
          && marks.get(i).label() == CycleClass.NORMAL
          && next.startSeconds() - first.endSeconds() < first.durationSeconds()) {
        cycles.add(
            new Cycle(new Interval(first.startSeconds(), next.startSeconds()), CycleClass.NORMAL));
      }
    }
    return cycles;
  }

  private static Optional<Cycle> markAt(List<Cycle> marks, double seconds) {
    for (Cycle mark : marks) {
      if (seconds >= mark.interval().startSeconds() && seconds < mark.interval().endSeconds()) {
        return Optional.of(mark);
      }
    }
    return Optional.empty();
  }

  private void set(int frame, Head head, float target, float weight) {
    int at = frame * Head.COUNT + head.ordinal();
    tensor.values()[at] = target;
    tensor.values()[PLANE + at] = weight;
  }
}
