package dev.auscult.audio;

import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * How a file was read. It is kept in the Provenance of every result.
 *
 * @param readerVersion rises whenever some file is read otherwise than before
 * @param channel the one that was analysed, counted from 1 through all audio tracks
 */
public record Reading(int readerVersion, int channel, int channels, Set<Note> notes) {
  public static final int READER_VERSION = 2;

  /** One channel, read whole. */
  public static final Reading PLAIN = new Reading(READER_VERSION, 1, 1, Set.of());

  /** The first reader left no record, so the channel is 0 of 0. */
  public static final Reading UNRECORDED = new Reading(1, 0, 0, Set.of());

  /** Something unusual about a file, with the reader's version that first handled it rightly. */
  public enum Note {
    JOINED(2, "The file is several files joined together, and all of them are now read."),
    LONGER_THAN_DECLARED(
        2, "The file holds more sound than its header declares, and all of it is now read."),
    BIG_ENDIAN(2, "The file is big-endian (RIFX), and its bytes are now read in that order."),
    STARTS_MID_FRAME(
        2, "The file starts in the middle of a frame, and is now read from its first whole one."),
    AU_TRAILER(
        2, "The AU file has tags or padding after its samples, which are no longer read as sound."),
    CUT_SHORT(2, "The file is cut short, and a broken last frame is now left out."),
    GAPS(2, "The file's timestamps have gaps, which now keep their place in time."),
    COMFORT_NOISE(2, "The file has AMR silence frames, which were dropped and are now decoded."),
    QUIETER_CHANNEL(
        2,
        "The channel that sounds like a chest is now analysed, not the loudest or the first track."),
    DIGITAL_SILENCE(2, "The file holds digital silence, which is now left out of the analysis.");

    private final int since;
    private final String correction;

    Note(int since, String correction) {
      this.since = since;
      this.correction = correction;
    }

    public String code() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** Empty for a code that a later release wrote. */
    public static Optional<Note> of(String code) {
      return Arrays.stream(values()).filter(note -> note.code().equals(code)).findFirst();
    }
  }

  public Reading {
    Set<Note> ordered = EnumSet.noneOf(Note.class);
    ordered.addAll(notes);
    notes = Collections.unmodifiableSet(ordered);
  }

  public Reading with(Note note) {
    Set<Note> more = EnumSet.of(note);
    more.addAll(notes);
    return new Reading(readerVersion, channel, channels, more);
  }

  /** Whether the file shows that some of what was recorded is not in it. */
  public boolean incomplete() {
    return notes.contains(Note.CUT_SHORT) || notes.contains(Note.GAPS);
  }

  /** In words, what is done with this file that an earlier version of the reader did not do. */
  public List<String> correctionsSince(int version) {
    return notes.stream()
        .filter(note -> note.since > version)
        .map(note -> note.correction)
        .toList();
  }
}
