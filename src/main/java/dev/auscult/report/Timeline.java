package dev.auscult.report;

import dev.auscult.analysis.Analysis;
import dev.auscult.analysis.BreathCycles;
import dev.auscult.analysis.Interval;
import dev.auscult.analysis.Sound;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** What is drawn along a spectrogram: a lane for each sound, one for the breaths, and a scale. */
public record Timeline(double durationSeconds, List<Lane> lanes) {
  private static final int[] TICK_SECONDS = {1, 2, 5, 10, 20, 30, 60};

  /** The marks of one finding. */
  public record Lane(String name, List<Mark> marks) {}

  /**
   * One event or breath.
   *
   * @param code its local code, such as {@code wheeze} or {@code cycle-both}
   */
  public record Mark(String code, Interval interval) {
    /** A letter or two, so that colour is never the only signal. */
    public String letters() {
      return switch (code) {
        case "wheeze", "cycle-wheeze" -> "W";
        case "crackles", "cycle-crackle" -> "C";
        case "cycle-both" -> "W+C";
        default -> "N";
      };
    }

    /** Its fill, as RGB. */
    int colour() {
      return switch (letters()) {
        case "W" -> 0xf6b26b;
        case "C" -> 0xc9b3f0;
        case "W+C" -> 0xf2a3b8;
        default -> 0xffffff;
      };
    }

    public String description() {
      return Wording.name(code) + ", " + Wording.span(interval);
    }
  }

  /** The lanes of the deciding findings. A sound that was looked for has one even when empty. */
  public static Timeline of(Analysis analysis) {
    List<Lane> lanes = new ArrayList<>();
    for (Sound sound : Sound.values()) {
      analysis
          .deciding(sound)
          .map(found -> found.events().stream().map(it -> new Mark(sound.code(), it)).toList())
          .ifPresent(marks -> lanes.add(new Lane(Wording.name(sound.code()), marks)));
    }
    analysis
        .findings(BreathCycles.class)
        .findFirst()
        .map(all -> all.cycles().stream().map(it -> new Mark(it.label().code(), it.interval())))
        .ifPresent(marks -> lanes.add(new Lane("Breaths", marks.toList())));
    return new Timeline(analysis.durationSeconds(), lanes);
  }

  /** Round times, in seconds, for a scale with room for so many labels. */
  public List<Integer> ticks(int room) {
    int step =
        IntStream.of(TICK_SECONDS)
            .filter(it -> durationSeconds / it <= room)
            .findFirst()
            .orElse(120);
    return IntStream.iterate(0, it -> it < durationSeconds - 0.45 * step, it -> it + step)
        .boxed()
        .toList();
  }

  /** How far along the recording a time lies, from 0 to 1. */
  public double fraction(double seconds) {
    return Math.max(0, Math.min(1, seconds / durationSeconds));
  }
}
