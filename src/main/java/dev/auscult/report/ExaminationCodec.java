package dev.auscult.report;

import dev.auscult.analysis.Finding;
import dev.auscult.analysis.RespiratoryRate;
import dev.auscult.analysis.Sound;
import dev.auscult.analysis.SoundFinding;
import dev.auscult.analysis.Verdict;
import dev.auscult.report.Examination.Panel;
import dev.auscult.report.Examination.State;
import dev.auscult.report.Examination.Summary;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;

/**
 * Writes an examination's findings as the codes and values of Observations, and reads them back.
 */
public final class ExaminationCodec {
  private ExaminationCodec() {}

  /** The summary of each sound, the respiratory rate if there is one, and each site's panel. */
  public static List<Observation> write(Examination examination) {
    List<Observation> observations = new ArrayList<>();
    examination.summaries().forEach(summary -> observations.add(write(summary, examination)));
    if (examination.perMinute() != null) {
      observations.add(FindingCodec.write(new RespiratoryRate(examination.perMinute()), true));
    }
    examination.panels().forEach(panel -> observations.add(write(panel)));
    return observations;
  }

  public static Examination read(List<Observation> observations) {
    List<Panel> panels =
        observations.stream().filter(Examination::isPanel).map(ExaminationCodec::panel).toList();
    List<Summary> summaries = new ArrayList<>();
    Double perMinute = null;
    for (Observation observation : observations) {
      Finding finding = Examination.isPanel(observation) ? null : FindingCodec.read(observation);
      if (finding instanceof RespiratoryRate rate) {
        perMinute = rate.perMinute();
      } else if (finding instanceof SoundFinding sound) {
        List<Site> sites =
            panels.stream()
                .filter(
                    panel ->
                        observation.hasComponent()
                            && panel.verdicts().get(sound.sound()) == Verdict.DETECTED)
                .map(Panel::site)
                .toList();
        summaries.add(new Summary(sound.sound(), sound.verdict(), sites));
      }
    }
    return new Examination(summaries, panels, perMinute);
  }

  /** Which question an Observation answers. It is the same in every version of the report. */
  public static String key(Observation observation) {
    return Examination.isPanel(observation)
        ? "site " + panel(observation).site().key()
        : LocalCode.codeOf(observation.getCode());
  }

  private static Observation write(Summary summary, Examination examination) {
    Observation observation = FindingCodec.verdictOn(summary.sound(), summary.verdict());
    for (Site site : summary.detectedAt()) {
      observation
          .addComponent()
          .setCode(LocalCode.DETECTED_AT.concept())
          .setValue(site.concept().setText(site.label()));
    }
    observation.addNote().setText(ExaminationWording.sentence(summary, examination));
    return observation;
  }

  private static Observation write(Panel panel) {
    Observation observation = FindingCodec.blank(LocalCode.EXAMINATION_SITE.concept(), "exam");
    observation.setBodySite(panel.site().concept()).setValue(panel.state().code().concept());
    if (!panel.advice().isEmpty()) {
      observation.addNote().setText(panel.advice());
    }
    new TreeMap<>(panel.verdicts())
        .forEach(
            (sound, verdict) ->
                observation
                    .addComponent()
                    .setCode(LocalCode.concept(sound.code()))
                    .setValue(FindingCodec.value(sound, verdict))
                    .addInterpretation(FindingCodec.interpretation(verdict)));
    if (panel.media() != null) {
      observation.addDerivedFrom(new Reference(panel.media()));
    }
    panel.members().forEach(member -> observation.addHasMember(new Reference(member)));
    return observation;
  }

  private static Panel panel(Observation observation) {
    String media =
        observation.hasDerivedFrom() ? observation.getDerivedFromFirstRep().getReference() : null;
    Map<Sound, Verdict> verdicts = new EnumMap<>(Sound.class);
    for (Sound sound : Sound.values()) {
      observation.getComponent().stream()
          .filter(it -> LocalCode.codeOf(it.getCode()).equals(sound.code()))
          .forEach(it -> verdicts.put(sound, FindingCodec.verdict(it.getInterpretationFirstRep())));
    }
    String state = LocalCode.codeOf(observation.getValueCodeableConcept());
    return new Panel(
        Site.of(observation.getBodySite(), String.valueOf(media)),
        Stream.of(State.values())
            .filter(it -> it.code().code().equals(state))
            .findFirst()
            .orElseThrow(),
        observation.hasNote() ? observation.getNoteFirstRep().getText() : "",
        verdicts,
        media,
        observation.getHasMember().stream().map(Reference::getReference).toList());
  }
}
