package dev.auscult.delivery;

import dev.auscult.store.References;
import java.util.List;
import java.util.function.BiPredicate;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/**
 * Resources as one FHIR transaction of PUTs.
 *
 * @param base the receiver's
 */
record TransactionBundle(String base, List<Resource> resources) {
  Bundle bundle() {
    Bundle bundle = new Bundle().setType(Bundle.BundleType.TRANSACTION);
    for (Resource resource : resources) {
      String reference = References.to(resource);
      resource.setId(reference).getMeta().setVersionId(null).setLastUpdated(null);
      bundle
          .addEntry()
          .setFullUrl(base + "/" + reference)
          .setResource(resource)
          .getRequest()
          .setMethod(Bundle.HTTPVerb.PUT)
          .setUrl(reference);
    }
    return bundle;
  }

  /** A copy in which these references, where they lead out of it, need not resolve. */
  TransactionBundle detaching(BiPredicate<Resource, Reference> chosen) {
    List<String> inside = resources.stream().map(References::to).toList();
    List<Resource> copies = resources.stream().map(Resource::copy).toList();
    for (Resource copy : copies) {
      References.in(copy).stream()
          .filter(it -> it.getReference() != null && !inside.contains(it.getReference()))
          .filter(it -> chosen.test(copy, it))
          .forEach(it -> EhrReferences.detach(it, base));
    }
    return new TransactionBundle(base, copies);
  }
}
