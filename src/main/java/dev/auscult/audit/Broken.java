package dev.auscult.audit;

/** Ends a verification, with what is wrong. */
final class Broken extends Exception {
  private static final long serialVersionUID = 1L;

  Broken(String message) {
    super(message);
  }
}
