package dev.auscult.api;

import dev.auscult.store.SearchUrl;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;

/**
 * One page of a search, with what its links are made from.
 *
 * @param base the FHIR base as the client sees it
 */
record SearchPage(SearchResult result, SearchUrl url, String base) {
  Bundle bundle() {
    return ResultBundles.searchSet(result, url, base);
  }

  Bundle bundleWithoutEntries() {
    SearchResult none = new SearchResult(List.of(), List.of(), result.next(), result.total());
    return ResultBundles.searchSet(none, url, base);
  }
}
