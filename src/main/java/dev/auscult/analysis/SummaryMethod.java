package dev.auscult.analysis;

import java.util.List;
import java.util.stream.Stream;

/**
 * The rules by which an examination's summary has been made. Its Provenance names one, and its
 * later versions keep that one. So a released rule never changes: other odds need another entry.
 */
public enum SummaryMethod {
  LONE_SITE(SummaryRule.NAME + "/" + SummaryRule.VERSION),
  TOTAL_ODDS("total-odds/1");

  /** The rule of each new examination. */
  public static final SummaryMethod CURRENT = TOTAL_ODDS;

  private final String code;

  SummaryMethod(String code) {
    this.code = code;
  }

  /** The rule that has this code. */
  public static SummaryMethod of(String code) {
    return Stream.of(values())
        .filter(it -> it.code.equals(code))
        .findFirst()
        .orElseThrow(
            () -> new IllegalStateException("This release has no summary rule " + code + "."));
  }

  /** Its name and version, such as {@code total-odds/1}. */
  public String code() {
    return code;
  }

  /** Such as "Summary rule total-odds 1". */
  public String display() {
    return "Summary rule " + code.replace('/', ' ');
  }

  /**
   * The summary of the sites that were heard.
   *
   * @param complete whether they are all that were wanted
   */
  public Verdict apply(Sound sound, List<SummaryRule.Answer> heard, boolean complete) {
    return switch (this) {
      case LONE_SITE -> SummaryRule.of(sound).apply(heard, complete);
      case TOTAL_ODDS -> TotalOdds.of(sound).apply(heard, complete);
    };
  }
}
