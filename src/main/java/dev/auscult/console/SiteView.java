package dev.auscult.console;

import com.google.common.base.Strings;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.Verdict;
import dev.auscult.examination.Take;
import dev.auscult.report.Examination.Panel;
import dev.auscult.report.Examination.State;
import dev.auscult.report.Wording;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One site, as a row of the table and a mark on the chest map.
 *
 * @param mediaId the recording that stands for it, or else one that is being analysed; may be empty
 * @param verdicts wheeze and crackles; none unless it was heard
 * @param mark the letters or the symbol on the map, and the style that repeats them in colour
 * @param words what the mark means
 * @param waiting whether one of its recordings is being analysed
 */
public record SiteView(
    String key,
    String label,
    String mediaId,
    List<Badge> verdicts,
    Badge mark,
    String words,
    String advice,
    boolean heard,
    boolean waiting,
    @Nullable ChestSpot spot) {

  static SiteView of(Panel panel, List<Take> takes) {
    Optional<Take> pending =
        takes.stream()
            .filter(it -> it.outcome() == Take.Outcome.PENDING && it.site().equals(panel.site()))
            .findFirst();
    boolean heard = panel.state() == State.HEARD;
    boolean analysing = pending.isPresent() && !heard;
    String media = analysing ? pending.get().media() : Strings.nullToEmpty(panel.media());
    return new SiteView(
        panel.site().key(),
        panel.site().label(),
        media.replace("Media/", ""),
        panel.verdicts().isEmpty()
            ? List.of()
            : Stream.of(Sound.values()).map(sound -> Badge.of(verdict(panel, sound))).toList(),
        analysing ? new Badge("…", "busy") : mark(panel),
        analysing ? "Being analysed" : words(panel),
        analysing ? "" : panel.advice(),
        heard,
        pending.isPresent(),
        ChestSpot.of(panel.site()).orElse(null));
  }

  /** Without the verdicts, which wait for a blind review. */
  SiteView blinded() {
    Badge hidden = new Badge("L", Blinding.BADGE.tone());
    return new SiteView(
        key,
        label,
        mediaId,
        List.of(),
        hidden,
        Blinding.BADGE.text(),
        advice,
        heard,
        waiting,
        spot);
  }

  /** Whether a recording of it is still to be made. */
  boolean isWanted() {
    return !heard && !waiting;
  }

  private static Badge mark(Panel panel) {
    if (panel.state() != State.HEARD) {
      return panel.state() == State.REPEAT ? new Badge("✕", "bad") : new Badge("", "open");
    }
    String letters =
        Stream.of(Sound.values())
            .filter(sound -> verdict(panel, sound) == Verdict.DETECTED)
            .map(sound -> sound.name().substring(0, 1))
            .collect(Collectors.joining());
    if (!letters.isEmpty()) {
      return new Badge(letters, "found");
    }
    return panel.verdicts().containsValue(Verdict.INDETERMINATE)
        ? new Badge("?", "unsure")
        : new Badge("–", "clear");
  }

  private static String words(Panel panel) {
    return panel.verdicts().isEmpty()
        ? panel.state().label()
        : Stream.of(Sound.values())
            .map(
                sound ->
                    sound.code()
                        + " "
                        + Wording.verdict(verdict(panel, sound)).toLowerCase(Locale.ROOT))
            .collect(Collectors.joining(", "));
  }

  private static Verdict verdict(Panel panel, Sound sound) {
    return panel.verdicts().getOrDefault(sound, Verdict.INDETERMINATE);
  }
}
