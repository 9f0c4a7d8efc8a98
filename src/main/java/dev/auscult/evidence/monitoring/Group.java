package dev.auscult.evidence.monitoring;

import dev.auscult.analysis.Sound;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.evidence.statistics.Measure;
import dev.auscult.evidence.statistics.Sample;
import dev.auscult.evidence.statistics.Tally;
import java.util.List;
import java.util.function.Function;

/**
 * The figures for some of one model version's answers, such as those of a device or a month.
 *
 * @param unsure of the accepted recordings, the share that is unsure of either sound
 */
public record Group(
    String name,
    int recordings,
    int patients,
    Figure rejected,
    Figure unsure,
    List<OfSound> sounds) {

  /**
   * The figures about one sound.
   *
   * @param score the mean probability, of rejected recordings too
   * @param blind the agreement with blind reviews, as {@code open} is with the others
   */
  public record OfSound(Sound sound, Figure detected, Figure score, Figure blind, Figure open) {
    public Figure agreement(ReviewKind kind) {
      return kind == ReviewKind.BLIND ? blind : open;
    }
  }

  /** All in one pass, since fetching each answer from memory costs more than adding it up. */
  static Group of(String name, Sample<MonitoredAnswer> sample) {
    Tally rejected = new Tally();
    Tally unsure = new Tally();
    SoundTallies wheeze = new SoundTallies(Sound.WHEEZE);
    SoundTallies crackles = new SoundTallies(Sound.CRACKLES);
    sample
        .cases()
        .forEach(
            one -> {
              rejected.add(one.patient(), one.answer().rejected() ? 1 : 0);
              unsure.add(one.patient(), Measure.unsure(one.answer()));
              wheeze.add(one);
              crackles.add(one);
            });
    return new Group(
        name,
        sample.size(),
        rejected.patients(),
        rejected.share(),
        unsure.share(),
        List.of(wheeze.figures(), crackles.figures()));
  }

  /** A group for each value of a key, in the order of the keys. */
  static <K extends Comparable<? super K>> List<Group> by(
      Sample<MonitoredAnswer> sample, Function<MonitoredAnswer, K> key) {
    return sample.by(key).entrySet().stream()
        .map(own -> of(own.getKey().toString(), own.getValue()))
        .toList();
  }

  public OfSound about(Sound sound) {
    return sounds.get(sound.ordinal());
  }

  private record SoundTallies(Sound sound, Tally detected, Tally score, Tally blind, Tally open) {
    SoundTallies(Sound sound) {
      this(sound, new Tally(), new Tally(), new Tally(), new Tally());
    }

    void add(MonitoredAnswer one) {
      detected.add(one.patient(), Measure.DETECTED.value(one.answer(), one.labels(), sound));
      score.add(one.patient(), one.answer().probability(sound));
      if (one.labels().knows(sound)) {
        (one.reviewed(ReviewKind.BLIND) ? blind : open)
            .add(one.patient(), Measure.AGREEMENT.value(one.answer(), one.labels(), sound));
      }
    }

    OfSound figures() {
      return new OfSound(
          sound, detected.share(), score.mean().withinUnit(), blind.share(), open.share());
    }
  }
}
