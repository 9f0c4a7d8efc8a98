package dev.auscult.training.data;

import java.util.Locale;

/** The layouts that can be read, each with the credit that its authors are owed. */
public enum Dataset {
  SPRSOUND(
      "SPRSound",
      "SPRSound 2022 (Zhang et al., IEEE TBioCAS 2022): children in Shanghai, Yunting II"
          + " stethoscope. Open access; the licence is unconfirmed, as copies say CC BY 4.0 or"
          + " GPL-3.0."),
  ICBHI(
      "ICBHI",
      "ICBHI 2017 (Rocha et al., Physiological Measurement 2019): adults and children, four"
          + " devices. Free for research."),
  KAUH(
      "KAUH",
      "KAUH (Fraiwan et al., Data in Brief 2021): mostly adults in Jordan, Littmann 3200. CC BY"
          + " 4.0, as others cite it."),
  HF_LUNG("HF_Lung", "HF_Lung_V1 (Hsu et al., 2021): adults in Taiwan. CC BY 4.0."),
  /** Whatever a {@link LabelSheet} lists. */
  LOCAL("Local", "Local recordings, with the labels of the site that trained this model.");

  private final String title;
  private final String credit;

  Dataset(String title, String credit) {
    this.title = title;
    this.credit = credit;
  }

  public String title() {
    return title;
  }

  public String credit() {
    return credit;
  }

  /** An identifier for one of its patients that no other dataset uses. */
  String patientId(String number) {
    return name().toLowerCase(Locale.ROOT) + "-" + number;
  }
}
