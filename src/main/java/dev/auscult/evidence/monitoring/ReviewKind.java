package dev.auscult.evidence.monitoring;

import java.util.Locale;

/** Whether the clinician had seen the model's answer. The two are never counted together. */
public enum ReviewKind {
  BLIND("Blind reviews"),
  OPEN("Open reviews");

  private final String title;

  ReviewKind(String title) {
    this.title = title;
  }

  public String code() {
    return name().toLowerCase(Locale.ROOT);
  }

  public String title() {
    return title;
  }
}
