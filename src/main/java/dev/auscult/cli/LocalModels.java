package dev.auscult.cli;

import dev.auscult.analysis.OperatingPoint;
import dev.auscult.methods.Catalog;
import dev.auscult.methods.ModelShelf;
import dev.auscult.network.ComputeDevice;
import dev.auscult.settings.Setting;
import dev.auscult.store.Environment;

/** The server's model settings, for commands that run models in their own process. */
final class LocalModels {
  private LocalModels() {}

  static ComputeDevice device() {
    return ComputeDevice.parse(Environment.ofProcess().value(Setting.DEVICE));
  }

  static OperatingPoint operatingPoint() {
    return OperatingPoint.parse(Environment.ofProcess().value(Setting.OPERATING_POINT));
  }

  static String methods() {
    return Environment.ofProcess().value(Setting.METHODS);
  }

  static ModelShelf shelf() {
    return new ModelShelf(Catalog.installedModels(), device());
  }
}
