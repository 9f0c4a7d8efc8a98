package dev.auscult.evidence.local;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.auscult.evidence.statistics.Measure;
import dev.auscult.report.Wording;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** A validation as a table for a terminal, or as JSON. */
public final class ValidationText {
  /** In the order in which the table and the page list them, after the AUROC. */
  static final List<Measure> MEASURES =
      List.of(
          Measure.SENSITIVITY,
          Measure.SPECIFICITY,
          Measure.PPV,
          Measure.NPV,
          Measure.CAUGHT,
          Measure.UNSURE,
          Measure.REJECTED,
          Measure.PREVALENCE);

  private ValidationText() {}

  public static String table(Validation validation) {
    Subgroup all = validation.all();
    StringBuilder text =
        new StringBuilder(
            "%s %s at the %s operating point. Recordings: %d. Patients: %d.\nIntervals are 95 %%, by patient.\n\n"
                .formatted(
                    validation.model().name(),
                    validation.model().version(),
                    validation.operatingPoint().code(),
                    all.sample().size(),
                    all.sample().patients()));
    List<List<String>> rows = new ArrayList<>();
    rows.add(row("Measure", all, SoundFigures::title));
    rows.add(
        row("Patients with, without", all, it -> it.patientsWith() + ", " + it.patientsWithout()));
    rows.add(row("AUROC", all, it -> it.auroc().toString()));
    MEASURES.forEach(
        measure -> rows.add(row(measure.title(), all, it -> it.of(measure).toString())));
    text.append(Printing.table(rows));
    for (List<Subgroup> groups : List.of(validation.devices(), validation.ages())) {
      if (groups.size() > 1) {
        text.append('\n').append(subgroups(groups));
      }
    }
    all.sounds().forEach(it -> text.append("\n%s: %s\n".formatted(it.title(), it.conclusion())));
    validation
        .criteria()
        .forEach(
            it -> text.append("\n%s. %s: %s.\n".formatted(it.demand(), it.outcome(), it.figure())));
    return text.append(Printing.closing(validation.notes())).toString().replace('\u00a0', ' ');
  }

  public static ObjectNode json(Validation validation) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    json.put("model", validation.model().name()).put("version", validation.model().version());
    json.put("operatingPoint", validation.operatingPoint().code());
    put(json, validation.all());
    ObjectNode devices = json.putObject("byDevice");
    validation.devices().forEach(group -> put(devices.putObject(group.name()), group));
    ObjectNode ages = json.putObject("byAge");
    validation.ages().forEach(group -> put(ages.putObject(group.name()), group));
    ArrayNode criteria = json.putArray("criteria");
    validation
        .criteria()
        .forEach(
            it ->
                criteria
                    .addObject()
                    .put("demand", it.demand())
                    .put("met", it.met())
                    .put("outcome", it.outcome()));
    validation.notes().forEach(json.putArray("notes")::add);
    return json.put("notice", Wording.DISCLAIMER);
  }

  private static void put(ObjectNode json, Subgroup group) {
    json.put("recordings", group.sample().size()).put("patients", group.sample().patients());
    Printing.put(json, "rejected", group.rejected());
    Printing.put(json, "unsure", group.unsure());
    for (SoundFigures figures : group.sounds()) {
      ObjectNode sound = json.putObject(figures.sound().code());
      sound.put("recordings", figures.sample().size());
      sound
          .put("patientsWith", figures.patientsWith())
          .put("patientsWithout", figures.patientsWithout());
      sound
          .put("tooFewPatients", figures.tooFew())
          .put("conclusion", figures.conclusion().replace('\u00a0', ' '));
      Printing.put(sound, "auroc", figures.auroc());
      MEASURES.forEach(measure -> Printing.put(sound, measure.code(), figures.of(measure)));
    }
  }

  private static String subgroups(List<Subgroup> groups) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of("Group", "Sound", "Patients with, without", "AUROC", "Sensitivity", "Specificity"));
    for (Subgroup group : groups) {
      for (SoundFigures it : group.sounds()) {
        rows.add(
            List.of(
                group.name(),
                it.title(),
                it.patientsWith() + ", " + it.patientsWithout() + (it.tooFew() ? " (too few)" : ""),
                it.auroc().toString(),
                it.sensitivity().toString(),
                it.specificity().toString()));
      }
    }
    return Printing.table(rows);
  }

  private static List<String> row(
      String name, Subgroup group, Function<SoundFigures, String> cell) {
    return Stream.concat(Stream.of(name), group.sounds().stream().map(cell)).toList();
  }
}
