package dev.auscult.methods.auscultnet.training;

import dev.auscult.analysis.Cycle;
import dev.auscult.analysis.Interval;
import dev.auscult.audio.Audible;
import dev.auscult.audio.AudioDecoder;
import dev.auscult.audio.Recording;
import dev.auscult.training.data.Example;
import java.util.List;

/** What a model hears of a recording when it is served: all but the digital silence. */
record AudiblePart(Recording sound, List<Audible.Silence> silences) {
  /** A recording with too little sound stays whole, as it does in the pipeline. */
  static AudiblePart of(Recording whole) {
    Audible audible = Audible.of(whole);
    return audible.sound().durationSeconds() < AudioDecoder.MIN_SECONDS
        ? new AudiblePart(whole, List.of())
        : new AudiblePart(audible.sound(), audible.silences());
  }

  /** The example with its marks in the time of {@link #sound}. */
  Example retimed(Example example) {
    List<Cycle> marks =
        example.marks().stream()
            .map(
                mark ->
                    new Cycle(
                        new Interval(
                            retimed(mark.interval().startSeconds()),
                            retimed(mark.interval().endSeconds())),
                        mark.label()))
            .toList();
    return example.withMarks(example.marking(), marks);
  }

  private double retimed(double seconds) {
    Interval before = new Interval(0, seconds);
    return seconds
        - silences.stream()
            .mapToDouble(
                it -> before.overlapSeconds(new Interval(it.startSeconds(), it.endSeconds())))
            .sum();
  }
}
