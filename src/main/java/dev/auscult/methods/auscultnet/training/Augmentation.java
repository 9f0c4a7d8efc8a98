package dev.auscult.methods.auscultnet.training;

import dev.auscult.training.Settings;

/**
 * The settings that say how training windows are drawn and damaged. docs/auscultnet.md explains
 * each.
 */
final class Augmentation {
  final boolean damaged;
  final double balance;
  final double mixing;
  final double stretch;
  final double implants;
  final double telephony;
  final double masking;
  final double contrast;
  final double alone;
  final double background;
  final double pairs;
  final double consistency;

  Augmentation(Settings settings) {
    damaged = settings.choice("damage", "on", "off").equals("on");
    balance = settings.number("balance", 0.3);
    mixing = settings.number("mixing", 0.3);
    stretch = settings.number("stretch", 0.2);
    implants = settings.number("implants", 0.15);
    telephony = settings.number("telephony", 0.1);
    masking = settings.number("masking", 0.3);
    contrast = settings.number("contrast", 0);
    alone = settings.number("interference", 0.25);
    background = settings.number("background", 0.4);
    pairs = settings.number("pairs", 0.35);
    consistency = settings.number("consistency", 1);
  }
}
