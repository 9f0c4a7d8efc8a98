package dev.auscult.report;

import dev.auscult.analysis.Analysis;
import dev.auscult.analysis.OperatingPoint;
import dev.auscult.audio.Reading;
import dev.auscult.network.ModelVersion;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.DecimalType;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Provenance.ProvenanceEntityRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.StringType;

/**
 * One model's part in an analysis, with all that it takes to repeat it. It is kept in that model's
 * Provenance.
 *
 * @param media a reference to the version of the Media that was analysed
 */
public record Run(
    String media,
    String audioSha256,
    ModelVersion model,
    List<String> methods,
    OperatingPoint operatingPoint,
    String computeDevice,
    double durationSeconds,
    Reading reading) {

  private static final String SETTINGS = "settings";

  /** A run of which it is not known how its file was read. */
  public Run(
      String media,
      String audioSha256,
      ModelVersion model,
      List<String> methods,
      OperatingPoint operatingPoint,
      String computeDevice,
      double durationSeconds) {
    this(
        media,
        audioSha256,
        model,
        methods,
        operatingPoint,
        computeDevice,
        durationSeconds,
        Reading.UNRECORDED);
  }

  static Run of(String media, String audioSha256, ModelVersion model, Analysis analysis) {
    return new Run(
        media,
        audioSha256,
        model,
        analysis.methods(),
        analysis.operatingPoint(),
        analysis.computeDevice(),
        analysis.durationSeconds(),
        analysis.reading());
  }

  /** Reads a model's Provenance. Any other, such as a review's, gives nothing. */
  public static Optional<Run> read(Provenance provenance) {
    if (!provenance.hasContained()
        || !(provenance.getContained().get(0) instanceof Parameters settings)) {
      return Optional.empty();
    }
    return Optional.of(
        new Run(
            provenance.getEntity().get(0).getWhat().getReference(),
            provenance.getEntity().get(1).getWhat().getIdentifier().getValue(),
            new ModelVersion(value(settings, "model"), value(settings, "modelSha256")),
            settings.getParameters("method").stream()
                .map(method -> method.getValue().primitiveValue())
                .toList(),
            OperatingPoint.parse(value(settings, "operatingPoint")),
            value(settings, "computeDevice"),
            Double.parseDouble(value(settings, "durationSeconds")),
            reading(settings)));
  }

  /**
   * Names the organisation for which a model ran, which US Core demands of a Device agent. Any
   * other Provenance, such as a review's, is left as it is.
   */
  public static void onBehalfOf(Provenance provenance, Reference organization) {
    if (read(provenance).isPresent()) {
      provenance.getAgentFirstRep().setOnBehalfOf(organization.copy());
    }
  }

  /** A Provenance in the shape of HL7 AI Transparency, still without its id, time and targets. */
  Provenance provenance() {
    Provenance provenance = new Provenance();
    provenance.addReason().addCoding(Codes.aiAsserted());
    provenance.setActivity(Codes.dataOperation("CREATE"));
    provenance
        .addAgent()
        .setType(Codes.participant("author"))
        .addRole(Codes.artificialIntelligence())
        .setWho(ModelRecords.deviceReference(model));
    Reference audio = new Reference().setDisplay("The audio, by its SHA-256");
    audio.getIdentifier().setSystem(Codes.SHA256).setValue(audioSha256);
    provenance.addEntity().setRole(ProvenanceEntityRole.SOURCE).setWhat(new Reference(media));
    provenance.addEntity().setRole(ProvenanceEntityRole.SOURCE).setWhat(audio);
    provenance
        .addEntity()
        .setRole(ProvenanceEntityRole.DERIVATION)
        .setWhat(ModelRecords.cardReference(model));

    Parameters settings = new Parameters();
    provenance.addContained(settings.setId(SETTINGS));
    provenance
        .addEntity()
        .setRole(ProvenanceEntityRole.SOURCE)
        .setWhat(new Reference("#" + SETTINGS));
    settings.addParameter("model", new StringType(model.name()));
    settings.addParameter("modelSha256", new StringType(model.sha256()));
    methods.forEach(method -> settings.addParameter("method", new StringType(method)));
    settings.addParameter("operatingPoint", new CodeType(operatingPoint.code()));
    settings.addParameter("computeDevice", new CodeType(computeDevice));
    settings.addParameter("durationSeconds", new DecimalType(durationSeconds));
    if (!reading.equals(Reading.UNRECORDED)) {
      settings.addParameter("readerVersion", new IntegerType(reading.readerVersion()));
      settings.addParameter("channel", new IntegerType(reading.channel()));
      settings.addParameter("channels", new IntegerType(reading.channels()));
      reading
          .notes()
          .forEach(note -> settings.addParameter("readerNote", new CodeType(note.code())));
    }
    return provenance;
  }

  private static Reading reading(Parameters settings) {
    if (!settings.hasParameter("readerVersion")) {
      return Reading.UNRECORDED;
    }
    return new Reading(
        Integer.parseInt(value(settings, "readerVersion")),
        Integer.parseInt(value(settings, "channel")),
        Integer.parseInt(value(settings, "channels")),
        settings.getParameters("readerNote").stream()
            .flatMap(note -> Reading.Note.of(note.getValue().primitiveValue()).stream())
            .collect(Collectors.toSet()));
  }

  private static String value(Parameters settings, String name) {
    return settings.getParameterValue(name).primitiveValue();
  }
}
