package dev.auscult.lineage;

import dev.auscult.network.ModelVersion;
import dev.auscult.report.ModelRecords;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.DecimalType;
import org.hl7.fhir.r4.model.Parameters;

/**
 * What came of running a report's models again.
 *
 * @param differences in words; none when the result is the same
 * @param computeDevice where the networks ran this time
 * @param corrections what a later release does with this file, which explains the differences
 */
public record Reproduction(
    List<String> differences,
    double largestProbabilityDifference,
    String computeDevice,
    List<ModelVersion> models,
    List<String> corrections) {

  public Reproduction {
    // A worker of an earlier release, during an upgrade, sends none.
    corrections = corrections == null ? List.of() : corrections;
  }

  public Reproduction(
      List<String> differences,
      double largestProbabilityDifference,
      String computeDevice,
      List<ModelVersion> models) {
    this(differences, largestProbabilityDifference, computeDevice, models, List.of());
  }

  public boolean same() {
    return differences.isEmpty();
  }

  /** The answer of {@code $reproduce}. */
  public Parameters toParameters() {
    Parameters answer =
        new Parameters()
            .addParameter("same", same())
            .addParameter("probabilityTolerance", decimal(Comparison.PROBABILITY_TOLERANCE))
            .addParameter("secondsTolerance", decimal(Comparison.SECONDS_TOLERANCE))
            .addParameter("largestProbabilityDifference", decimal(largestProbabilityDifference))
            .addParameter("computeDevice", new CodeType(computeDevice));
    models.forEach(model -> answer.addParameter("model", ModelRecords.deviceReference(model)));
    differences.forEach(difference -> answer.addParameter("difference", difference));
    corrections.forEach(correction -> answer.addParameter("correction", correction));
    return answer;
  }

  private static DecimalType decimal(double value) {
    BigDecimal rounded = BigDecimal.valueOf(value).setScale(5, RoundingMode.HALF_UP);
    return new DecimalType(rounded.stripTrailingZeros().toPlainString());
  }
}
