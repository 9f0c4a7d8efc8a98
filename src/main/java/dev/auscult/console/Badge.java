package dev.auscult.console;

import dev.auscult.analysis.Verdict;
import dev.auscult.report.Wording;
import org.hl7.fhir.r4.model.DiagnosticReport;

/**
 * A state in a word or two.
 *
 * @param tone the style that gives it both a colour and a symbol
 */
public record Badge(String text, String tone) {
  static Badge of(DiagnosticReport report) {
    return switch (report.getStatus()) {
      case FINAL -> new Badge("Confirmed", "good");
      case AMENDED -> new Badge("Corrected", "good");
      case ENTEREDINERROR -> new Badge("Withdrawn", "bad");
      case PARTIAL -> new Badge("In progress", "busy");
      case CANCELLED -> new Badge("Cancelled", "bad");
      default -> new Badge("To review", "open");
    };
  }

  static Badge of(Verdict verdict) {
    String tone =
        switch (verdict) {
          case DETECTED -> "found";
          case NOT_DETECTED -> "clear";
          case INDETERMINATE -> "unsure";
        };
    return new Badge(Wording.verdict(verdict), tone);
  }
}
