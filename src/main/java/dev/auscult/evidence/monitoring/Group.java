package dev.auscult.evidence.monitoring;

import dev.auscult.analysis.Sound;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.evidence.statistics.Measure;
import dev.auscult.evidence.statistics.Sample;
import java.util.ArrayList;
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

  static Group of(String name, Sample<MonitoredAnswer> sample) {
    Sample<MonitoredAnswer> blind = sample.where(one -> one.reviewed(ReviewKind.BLIND));
    Sample<MonitoredAnswer> open = sample.where(one -> one.reviewed(ReviewKind.OPEN));
    List<OfSound> sounds = new ArrayList<>();
    for (Sound sound : Sound.values()) {
      sounds.add(
          new OfSound(
              sound,
              Measure.DETECTED.of(sample, sound),
              sample.mean(one -> one.answer().probability(sound)).withinUnit(),
              Measure.AGREEMENT.of(blind, sound),
              Measure.AGREEMENT.of(open, sound)));
    }
    Figure rejected = Measure.rejected(sample);
    return new Group(
        name, sample.size(), rejected.patients(), rejected, Measure.unsure(sample), sounds);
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
}
