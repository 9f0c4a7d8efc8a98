package dev.auscult.delivery;

import dev.auscult.store.Environment;
import java.util.Locale;

/** The form in which the EHR takes results. */
public enum EhrMode {
  TRANSACTION,
  DOCUMENT;

  public static EhrMode from(Environment environment) {
    return valueOf(
        environment.choice("AUSCULT_EHR_MODE", "transaction", "document").toUpperCase(Locale.ROOT));
  }
}
