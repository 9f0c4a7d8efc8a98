package dev.auscult.report;

import dev.auscult.analysis.Analysis;
import dev.auscult.analysis.OperatingPoint;
import dev.auscult.network.ModelVersion;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.DecimalType;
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
    double durationSeconds) {

  private static final String SETTINGS = "settings";

  static Run of(String media, String audioSha256, ModelVersion model, Analysis analysis) {
    return new Run(
        media,
        audioSha256,
        model,
        analysis.methods(),
        analysis.operatingPoint(),
        analysis.computeDevice(),
        analysis.durationSeconds());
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
            Double.parseDouble(value(settings, "durationSeconds"))));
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
    return provenance;
  }

  private static String value(Parameters settings, String name) {
    return settings.getParameterValue(name).primitiveValue();
  }
}
