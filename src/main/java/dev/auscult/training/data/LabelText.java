package dev.auscult.training.data;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.Optional;

/** The text of a label file, in whichever encoding it was saved. */
final class LabelText {
  private LabelText() {}

  static String of(Path file) {
    return of(file, Charset.forName("windows-1252"));
  }

  /** The text, read in this code page unless it is in some form of Unicode. */
  static String of(Path file, Charset codePage) {
    byte[] bytes = bytes(file);
    String start = new String(bytes, 0, Math.min(bytes.length, 5), ISO_8859_1);
    if (start.matches("(?s)PK\3\4.*|\u00d0\u00cf\21\u00e0.*|\\{\\\\rtf")) {
      throw refusal(file, 1, "it is a spreadsheet or a document. Save it as CSV or plain text");
    }
    // This makes no-break spaces and full-width digits and commas plain ones.
    return Normalizer.normalize(
            new String(bytes, unicode(bytes).orElse(codePage)), Normalizer.Form.NFKC)
        .replaceAll("[\ufeff\u200b\u001a]", "");
  }

  static boolean isInCodePage(Path file) {
    return unicode(bytes(file)).isEmpty();
  }

  static DataException refusal(Path file, int line, String why) {
    return new DataException(fault(file, line, why));
  }

  static String fault(Path file, int line, String why) {
    return "%s, line %s: %s.".formatted(file, line, why);
  }

  static byte[] bytes(Path file) {
    try {
      return Files.readAllBytes(file);
    } catch (IOException e) {
      throw new DataException(file + " cannot be read: " + e.getMessage(), e);
    }
  }

  private static Optional<Charset> unicode(byte[] bytes) {
    String start = new String(bytes, 0, Math.min(bytes.length, 5), ISO_8859_1);
    if (start.matches("(?s)(\u00ff\u00fe|[^\0]\0)\0\0.*")) {
      return Optional.of(Charset.forName("UTF-32LE"));
    } else if (start.startsWith("\0\0")) {
      return Optional.of(Charset.forName("UTF-32BE"));
    } else if (start.matches("(?s)(\u00ff\u00fe|.\0).*")) {
      return Optional.of(UTF_16LE);
    } else if (start.matches("(?s)(\u00fe\u00ff|\0).*")) {
      return Optional.of(UTF_16BE);
    }
    return new String(bytes, UTF_8).contains("\ufffd") ? Optional.empty() : Optional.of(UTF_8);
  }
}
