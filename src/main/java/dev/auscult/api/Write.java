package dev.auscult.api;

import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import dev.auscult.security.Permission;
import dev.auscult.store.Ids;
import dev.auscult.store.SearchUrl;
import java.util.List;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * One create, update or delete that a client asks for, alone or as a Bundle entry.
 *
 * @param id null when the server or the condition is to choose it
 * @param fullUrl what the Bundle's other entries call it
 */
record Write(
    Permission action,
    String type,
    @Nullable String id,
    @Nullable SearchUrl condition,
    @Nullable Resource resource,
    @Nullable String ifMatch,
    @Nullable String ifNoneMatch,
    @Nullable String fullUrl) {

  Write {
    if (action != Permission.DELETE && (resource == null || !resource.fhirType().equals(type))) {
      throw new InvalidRequestException("The body must be a resource of type " + type);
    }
    if (id != null && !Ids.isValid(id)) {
      throw new InvalidRequestException("An id is 1 to 64 letters, digits, hyphens and dots");
    }
  }

  /** Clients write {@code If-None-Exist} with or without the type and the base before the query. */
  static Write create(String type, @Nullable Resource resource, @Nullable String ifNoneExist) {
    SearchUrl condition = null;
    if (ifNoneExist != null && !ifNoneExist.isBlank()) {
      String query = ifNoneExist.strip().replaceFirst("^[^=]*\\?", "");
      condition =
          Conditions.unescaped(query, resource)
              .orElseGet(() -> condition(SearchUrl.parse(type + "?" + query)));
    }
    return new Write(Permission.CREATE, type, null, condition, resource, null, null, null);
  }

  /** The URL is {@code Type/id}, or {@code Type?criteria}. */
  static Write update(SearchUrl url, @Nullable Resource resource, @Nullable String ifMatch) {
    String[] path = url.path().replaceFirst("/$", "").split("/", -1);
    if (path.length == 1) {
      SearchUrl condition = condition(new SearchUrl(path[0], url.parameters()));
      List<String> identifiers = condition.parameters().getOrDefault("identifier", List.of());
      if (condition.parameters().size() == 1 && identifiers.size() == 1) {
        condition =
            Conditions.unescaped("identifier=" + identifiers.get(0), resource).orElse(condition);
      }
      return new Write(Permission.UPDATE, path[0], null, condition, resource, ifMatch, null, null);
    }
    if (resource != null && resource.getIdPart() != null && !path[1].equals(resource.getIdPart())) {
      throw new InvalidRequestException("The resource's id is not the one in the URL");
    }
    String version = ifMatch == null && path.length == 4 ? path[3] : ifMatch;
    return new Write(Permission.UPDATE, path[0], path[1], null, resource, version, null, null);
  }

  static Write delete(String type, String id, @Nullable String ifMatch) {
    return new Write(Permission.DELETE, type, id, null, null, ifMatch, null, null);
  }

  Write calledInBundle(@Nullable String name) {
    return new Write(action, type, id, condition, resource, ifMatch, ifNoneMatch, name);
  }

  /** With {@code If-None-Match}. */
  Write unlessMatching(@Nullable String tags) {
    return new Write(action, type, id, condition, resource, ifMatch, tags, fullUrl);
  }

  private static SearchUrl condition(SearchUrl url) {
    if (SearchUrl.FORMATTING.containsAll(url.parameters().keySet())) {
      throw new InvalidRequestException(
          "A condition needs criteria, such as identifier=system|value");
    }
    return url;
  }
}
