package dev.auscult.analysis;

import org.jspecify.annotations.Nullable;

/** What a person says that a recording holds. Null means that they did not say. */
public record SoundLabels(@Nullable Boolean wheeze, @Nullable Boolean crackles) {
  public static final SoundLabels UNKNOWN = new SoundLabels(null, null);

  public @Nullable Boolean of(Sound sound) {
    return switch (sound) {
      case WHEEZE -> wheeze;
      case CRACKLES -> crackles;
    };
  }

  public boolean knows(Sound sound) {
    return of(sound) != null;
  }

  public boolean holds(Sound sound) {
    return Boolean.TRUE.equals(of(sound));
  }

  /** The inverse of {@link #label}. */
  public Verdict verdict(Sound sound) {
    if (!knows(sound)) {
      return Verdict.INDETERMINATE;
    }
    return holds(sound) ? Verdict.DETECTED : Verdict.NOT_DETECTED;
  }

  /** Whether they say nothing about either sound. */
  public boolean isEmpty() {
    return wheeze == null && crackles == null;
  }

  /** A person's verdict as a label: one who cannot tell gives none. */
  public static @Nullable Boolean label(@Nullable Verdict verdict) {
    return (verdict == null || verdict == Verdict.INDETERMINATE)
        ? null
        : verdict == Verdict.DETECTED;
  }
}
