package dev.auscult.api;

import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.Instance;
import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;

/** Serves {@code /fhir}. */
@WebServlet(
    urlPatterns = {"/fhir/*"},
    loadOnStartup = 1)
@SuppressWarnings("serial")
public class FhirServlet extends AdmittingServlet {
  @Inject
  FhirServlet(
      Admission admission,
      Interactions interactions,
      Capabilities capabilities,
      BinaryResponses binaries,
      @Any Instance<FhirOperations> operations) {
    super(admission);
    setServerConformanceProvider(capabilities);
    registerInterceptor(binaries);
    registerInterceptor(new StoredJsonResponses());
    for (ServedType type : ServedType.values()) {
      registerProvider(new ResourceProvider(type, interactions));
    }
    DefinitionProvider.TYPES.forEach(type -> registerProvider(new DefinitionProvider(type)));
    operations.forEach(this::registerProvider);
  }
}
