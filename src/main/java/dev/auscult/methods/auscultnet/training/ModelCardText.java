package dev.auscult.methods.auscultnet.training;

import dev.auscult.methods.auscultnet.AuscultNet;
import dev.auscult.methods.auscultnet.Rules;
import dev.auscult.network.ModelBundle;
import dev.auscult.training.Fit;
import dev.auscult.training.ModelCard;
import dev.auscult.training.Scoreboard;
import dev.auscult.training.data.Example;
import dev.auscult.training.data.InterferenceClip;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The words of the default model's card. */
final class ModelCardText {
  private static final String STUDENT = "student";

  private static final String LIMITS =
      """
      - Not to diagnose, to rule out disease, or in place of listening. "Not detected" speaks of one
        recording at one site.
      - Not to monitor a patient or raise alarms, nor as the only source of a respiratory rate.
      - Not on a new stethoscope before it is checked on that device's own labelled recordings.
        Accuracy falls on a device that was not in training, most of all for crackles.
      - Not to rule crackles in or out in adults. Few adults were available to learn from, and the
        results below for ICBHI and KAUH are weak.
      - Not on ventilated patients, or with a phone held in the air: neither was measured.
      - Not to tell stridor from wheeze, or fine crackles from coarse.
      - The probabilities hold where the sounds are about as common as among the training
        patients, most of whom are children in hospital.
      - Crying, talking and rubbing on the chest piece can still be taken for wheezes or crackles.
        Voices were mixed into chests by computer, not recorded through a stethoscope on a ward.
      - Snoring is often taken for wheeze: an earlier version gave a finding for 10 of 40 clips of it.
        No snoring was available to train or test this one.
      - The gate passes most recordings that SPRSound's authors found too poor to judge.
      - Not on quiet recordings saved in 8 bits: many are rejected, and verdicts on the rest often change.
      - The pitch of a wheeze is a measurement. It does not tell a rhonchus from a wheeze for certain.
      """;

  private ModelCardText() {}

  /** What a model learned from. */
  record Data(Folds folds, List<InterferenceClip> interference) {}

  /** How the ensemble learned, and the student if there is one. */
  record Fits(Fit ensemble, Optional<Fit> student) {
    private Map<String, Fit> byName() {
      return student
          .map(it -> Map.of("ensemble", ensemble, STUDENT, it))
          .orElse(Map.of(AuscultNet.NAME, ensemble));
    }
  }

  static void write(
      ModelBundle bundle, String summary, Data data, Fits fits, Scoreboard outOfFold) {
    if (fits.student.isPresent()) {
      outOfFold.note(
          "The out-of-fold figures are those of the ensemble's members. The network that is served is"
              + " their student. It heard every development patient, so only test patients can measure it.");
    }
    new ModelCard(bundle, summary)
        .section("Where it should not be used", LIMITS)
        .section("Data", chests(data.folds))
        .interference(data.interference)
        .training(
            fits.byName(),
            name ->
                name.equals(STUDENT) ? "correlation with the ensemble" : "mean out-of-fold AUROC")
        .section(
            "Thresholds",
            "Chosen by cross-validation. " + Rules.read(bundle.manifest()).thresholdTable())
        .crossValidation(outOfFold)
        .write();
  }

  private static String chests(Folds folds) {
    StringBuilder text =
        new StringBuilder(
            "The recordings and their labels are the work of these authors. The patients counted here were dealt into %s folds, and none is a test patient.\n\n"
                .formatted(folds.count()));
    folds.all().stream()
        .collect(Collectors.groupingBy(Example::dataset, TreeMap::new, Collectors.toList()))
        .forEach(
            (dataset, own) ->
                text.append(
                    "- %s %s recordings of %s patients.\n"
                        .formatted(
                            dataset.credit(),
                            own.size(),
                            own.stream().map(Example::patientId).distinct().count())));
    return text.toString();
  }
}
