package dev.auscult.evidence.local;

import com.google.common.base.Strings;
import dev.auscult.analysis.Sound;
import dev.auscult.evidence.statistics.Figure;
import dev.auscult.evidence.statistics.Measure;
import dev.auscult.evidence.statistics.Sample;
import dev.auscult.training.data.LocalRecording;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The figures for some of a sheet's recordings, such as those of one device. */
public record Subgroup(String name, Sample<ScoredRecording> sample, List<SoundFigures> sounds) {

  static Subgroup of(String name, Sample<ScoredRecording> sample) {
    return new Subgroup(
        name, sample, Stream.of(Sound.values()).map(it -> new SoundFigures(sample, it)).toList());
  }

  static List<Subgroup> by(Sample<ScoredRecording> sample, Function<LocalRecording, String> name) {
    // Numbers sort by size, so that "Age 3 to 17" comes before "Age 18 to 64".
    Comparator<Subgroup> natural =
        Comparator.comparing(
            group ->
                Pattern.compile("\\d{1,9}")
                    .matcher(group.name)
                    .replaceAll(digits -> Strings.padStart(digits.group(), 9, '0')));
    return sample.by(one -> name.apply(one.row())).entrySet().parallelStream()
        .map(group -> of(group.getKey(), group.getValue()))
        .sorted(natural)
        .toList();
  }

  public SoundFigures of(Sound sound) {
    return sounds.get(sound.ordinal());
  }

  public Figure rejected() {
    return Measure.rejected(sample);
  }

  public Figure unsure() {
    return Measure.unsure(sample);
  }
}
