package dev.auscult.console;

import java.util.List;

/** What the page of a blind review shows. It holds nothing of the model's answer. */
public record BlindView(String reportId, Subject subject, String duration, List<Integer> ticks) {
  static BlindView of(ReportView report) {
    return new BlindView(report.id(), report.subject(), report.duration(), report.ticks());
  }
}
