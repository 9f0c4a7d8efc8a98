package dev.auscult.delivery;

import dev.auscult.settings.Setting;
import dev.auscult.store.Environment;
import java.util.Locale;

/** The form in which the EHR takes results. */
public enum EhrMode {
  TRANSACTION,
  DOCUMENT;

  public static EhrMode from(Environment environment) {
    return valueOf(
        environment.choice(Setting.EHR_MODE, "transaction", "document").toUpperCase(Locale.ROOT));
  }
}
