package dev.auscult.api;

import dev.auscult.store.StoredResource;
import org.hl7.fhir.r4.model.OperationOutcome;

/**
 * How a {@link Write} ended.
 *
 * @param visible whether the caller may be shown the content
 */
record WriteResult(StoredResource stored, boolean created, boolean visible) {
  /** For {@code Prefer: return=OperationOutcome}. */
  OperationOutcome outcome() {
    OperationOutcome outcome = new OperationOutcome();
    outcome
        .addIssue()
        .setSeverity(OperationOutcome.IssueSeverity.INFORMATION)
        .setCode(OperationOutcome.IssueType.INFORMATIONAL)
        .setDiagnostics((created ? "Created " : "Stored as ") + stored.versionedReference());
    return outcome;
  }
}
