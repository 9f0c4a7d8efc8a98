package dev.auscult.analysis;

/** The four classes of a breath cycle, in the order that networks and metrics use. */
public enum CycleClass {
  NORMAL("cycle-normal"),
  CRACKLE("cycle-crackle"),
  WHEEZE("cycle-wheeze"),
  BOTH("cycle-both");

  private final String code;

  CycleClass(String code) {
    this.code = code;
  }

  public static CycleClass of(boolean crackles, boolean wheeze) {
    if (crackles) {
      return wheeze ? BOTH : CRACKLE;
    }
    return wheeze ? WHEEZE : NORMAL;
  }

  public boolean holds(Sound sound) {
    return this == BOTH
        || this
            == switch (sound) {
              case WHEEZE -> WHEEZE;
              case CRACKLES -> CRACKLE;
            };
  }

  /** The class of the same breath once a sound is taken out of it. */
  public CycleClass without(Sound sound) {
    return switch (sound) {
      case WHEEZE -> of(holds(Sound.CRACKLES), false);
      case CRACKLES -> of(false, holds(Sound.WHEEZE));
    };
  }

  public String code() {
    return code;
  }
}
