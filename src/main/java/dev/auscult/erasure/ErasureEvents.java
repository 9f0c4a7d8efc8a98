package dev.auscult.erasure;

import dev.auscult.audit.Activity;
import dev.auscult.audit.Actor;
import dev.auscult.audit.Event;
import dev.auscult.store.SearchUrl;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Events from which a request can be sent again, as after a restore. */
final class ErasureEvents {
  private ErasureEvents() {}

  /** Names the patient by each key, and holds a URL that does the same. */
  static Event request(
      Activity activity, Actor actor, String operation, Collection<PatientKey> keys) {
    Event event = Event.of(activity, actor);
    Map<String, List<String>> parameters = new LinkedHashMap<>();
    for (PatientKey key : keys) {
      key.nameIn(event);
      parameters.computeIfAbsent(key.parameter(), name -> new ArrayList<>()).add(key.value());
    }
    return event.query("POST /fhir/" + new SearchUrl("Patient/" + operation, parameters));
  }
}
