package dev.auscult.delivery;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;

/** Posts results to the EHR, in a plainer form each time that it refuses them. */
final class Transactions {
  private final EhrClient ehr;

  Transactions(EhrClient ehr) {
    this.ehr = ehr;
  }

  /**
   * Takes results back. What they refer to is let go if it stands in the way.
   *
   * @param results the report first
   * @return whether the EHR took them as they are
   */
  boolean withdraw(List<Resource> results) throws IOException {
    TransactionBundle whole = new TransactionBundle(ehr.base(), results);
    TransactionBundle ofThePatient =
        whole.detaching((owner, it) -> !EhrReferences.isSubject(owner, it));
    try {
      return post(whole, ofThePatient, whole.detaching((owner, it) -> true)) == 0;
    } catch (DeliveryException e) {
      if (e.isRefusal()) {
        TransactionBundle alone = new TransactionBundle(ehr.base(), results.subList(0, 1));
        post(alone, alone.detaching((owner, it) -> true));
      }
      throw e;
    }
  }

  /** Posts each form in turn until the EHR takes one, and says which. Throws the first refusal. */
  int post(TransactionBundle... forms) throws IOException {
    DeliveryException first = null;
    for (int i = 0; i < forms.length; i++) {
      if (i > 0 && forms[i].bundle().equalsDeep(forms[i - 1].bundle())) {
        continue;
      }
      try {
        postOnce(forms[i].bundle());
        return i;
      } catch (DeliveryException e) {
        if (!e.isRefusal()) {
          throw e;
        }
        first = first == null ? e : first;
      }
    }
    throw Objects.requireNonNull(first);
  }

  /** Two reports that both bring a model's Device can collide, and the second then gets through. */
  private void postOnce(Bundle bundle) throws IOException {
    try {
      ehr.transact(bundle);
    } catch (DeliveryException e) {
      if (e.status() != 409) {
        throw e;
      }
      ehr.transact(bundle);
    }
  }

  /** As {@link #post}, for what the EHR is free to refuse. */
  void offer(TransactionBundle... forms) throws IOException {
    try {
      post(forms);
    } catch (DeliveryException e) {
      if (!e.isRefusal()) {
        throw e;
      }
    }
  }
}
