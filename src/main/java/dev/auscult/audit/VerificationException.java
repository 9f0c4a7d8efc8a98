package dev.auscult.audit;

/** Ends a verification, with what is wrong. */
final class VerificationException extends Exception {
  private static final long serialVersionUID = 1L;

  VerificationException(String message) {
    super(message);
  }
}
