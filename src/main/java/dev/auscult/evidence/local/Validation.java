package dev.auscult.evidence.local;

import dev.auscult.analysis.OperatingPoint;
import dev.auscult.evidence.statistics.Sample;
import dev.auscult.network.Manifest;
import dev.auscult.network.ModelBundle;
import dev.auscult.network.ModelVersion;
import dev.auscult.training.data.LabelSheet;
import dev.auscult.training.data.LocalRecording;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A model's acceptance test on a hospital's own recordings.
 *
 * @param fingerprint names the set of audio files
 * @param notes what must be read with the figures
 */
public record Validation(
    ModelVersion model,
    OperatingPoint operatingPoint,
    String fingerprint,
    Subgroup all,
    List<Subgroup> devices,
    List<Subgroup> ages,
    List<Criterion.Result> criteria,
    List<String> notes) {

  public static Validation of(
      LabelSheet sheet,
      Sample<ScoredRecording> sample,
      ModelBundle bundle,
      OperatingPoint point,
      List<Criterion> criteria) {
    String fingerprint =
        LabelSheet.fingerprint(sheet.recordings().stream().map(LocalRecording::audio));
    List<String> notes = new ArrayList<>();
    fittedOn(bundle.manifest(), fingerprint).ifPresent(notes::add);
    notes.addAll(notes(sheet, sample));
    Subgroup all = Subgroup.of("All", sample);
    return new Validation(
        bundle.version(),
        point,
        fingerprint,
        all,
        Subgroup.by(sample, row -> row.device().isEmpty() ? "Device not stated" : row.device()),
        Subgroup.by(sample, LocalRecording::ageGroup),
        criteria.stream().map(criterion -> criterion.judge(all)).toList(),
        notes);
  }

  public boolean meetsCriteria() {
    return criteria.stream().allMatch(Criterion.Result::met);
  }

  /** How the sheet was read, and which of its files are unreadable or copies. */
  static List<String> notes(LabelSheet sheet, Sample<ScoredRecording> sample) {
    List<String> notes = new ArrayList<>(sheet.notes());
    List<ScoredRecording> unreadable = sample.where(ScoredRecording::unreadable).cases();
    if (!unreadable.isEmpty()) {
      notes.add(
          "Files that cannot be analysed count as rejected, and have no probability: %d, such as %s. %s"
              .formatted(
                  unreadable.size(), unreadable.get(0).row().name(), unreadable.get(0).problem()));
    }
    Map<String, LocalRecording> seen = new HashMap<>();
    for (ScoredRecording one : sample.where(it -> !it.unreadable()).cases()) {
      LocalRecording first =
          seen.putIfAbsent(LabelSheet.fingerprint(Stream.of(one.row().audio())), one.row());
      if (first != null && !first.patient().equals(one.row().patient())) {
        notes.add(
            "Some audio is listed under more than one patient, as %s and %s are. That makes the intervals too narrow."
                .formatted(first.name(), one.row().name()));
        break;
      }
    }
    return notes;
  }

  private static Optional<String> fittedOn(Manifest manifest, String fingerprint) {
    List<String> fitted =
        Stream.of(LabelSheet.TRAINED_ON, SiteCalibration.CALIBRATED_ON)
            .flatMap(key -> Stream.ofNullable(manifest.training().get(key)))
            .toList();
    if (fitted.contains(fingerprint)) {
      return Optional.of(
          "This model was fitted to these very recordings, so the figures flatter it. Validate it on other patients.");
    }
    return fitted.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "This model was fitted to local recordings. The figures hold only if none of these patients was among them.");
  }
}
