package dev.auscult.api;

import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.rest.server.exceptions.UnprocessableEntityException;
import com.google.common.collect.Lists;
import dev.auscult.security.Caller;
import dev.auscult.security.Permission;
import dev.auscult.store.References;
import dev.auscult.store.Search;
import dev.auscult.store.SearchParameter;
import dev.auscult.store.SearchParameters;
import dev.auscult.store.StoredResource;
import dev.auscult.store.Transaction;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Reference;

/**
 * One {@code _include} or {@code _revinclude}. What the caller may not see is left out.
 *
 * @param target the only type to follow references to, or empty for any
 * @see <a href="https://hl7.org/fhir/R4/search.html#include">Including other resources</a>
 */
record Include(
    boolean reverse, boolean iterates, String source, SearchParameter parameter, String target) {

  static List<Include> parse(String name, String value, String searchedType) {
    boolean reverse = name.startsWith("_rev");
    boolean iterates = name.endsWith(":iterate");
    if (value.equals("*")) {
      Stream<String> sources =
          reverse ? Stream.of(ServedType.values()).map(ServedType::type) : Stream.of(searchedType);
      return sources
          .flatMap(type -> references(type).map(p -> new Include(reverse, iterates, type, p, "")))
          .toList();
    }
    String[] parts = value.split(":", -1);
    List<Include> includes =
        references(parts[0])
            .filter(p -> parts.length > 1 && (parts[1].equals("*") || parts[1].equals(p.name())))
            .map(p -> new Include(reverse, iterates, parts[0], p, parts.length > 2 ? parts[2] : ""))
            .toList();
    if (includes.isEmpty() || (!reverse && !iterates && !parts[0].equals(searchedType))) {
      throw new InvalidRequestException(
          "%s=%s is not known. The CapabilityStatement lists those that are."
              .formatted(name, value));
    }
    return includes;
  }

  /** The parameters of a type that can be followed. Audio is never included. */
  static Stream<SearchParameter> references(String type) {
    return SearchParameters.of(type).stream()
        .filter(
            p ->
                p.kind() == SearchParameter.Kind.REFERENCE
                    && !p.name().equals("binary")
                    && !type.equals("Binary"));
  }

  static List<StoredResource> follow(
      Transaction transaction, Caller caller, List<StoredResource> matches, List<Include> all) {
    Set<String> seen = new HashSet<>(matches.stream().map(StoredResource::reference).toList());
    List<StoredResource> included = new ArrayList<>();
    List<StoredResource> from = matches;
    for (List<Include> round = all;
        !from.isEmpty() && !round.isEmpty();
        round = all.stream().filter(Include::iterates).toList()) {
      int before = included.size();
      for (Include include : round) {
        include.find(transaction, caller, from).stream()
            .filter(found -> seen.add(found.reference()))
            .forEach(included::add);
        checkSize(included.size());
      }
      from = List.copyOf(included.subList(before, included.size()));
    }
    return included;
  }

  private List<StoredResource> find(
      Transaction transaction, Caller caller, List<StoredResource> from) {
    if (!reverse) {
      return from.stream()
          .filter(stored -> stored.type().equals(source))
          .flatMap(this::targets)
          .filter(key -> !key.type().equals("Binary"))
          .filter(key -> target.isEmpty() || target.equals(key.type()))
          .filter(key -> !parameter.name().equals("patient") || key.type().equals("Patient"))
          .distinct()
          .flatMap(key -> transaction.read(key.type(), key.id()).stream())
          .filter(stored -> !stored.deleted() && caller.may(Permission.READ, stored))
          .toList();
    }
    List<StoredResource> found = new ArrayList<>();
    if (caller.may(Permission.SEARCH, source)) {
      List<String> references = from.stream().map(StoredResource::reference).toList();
      for (List<String> some : Lists.partition(references, Search.MAX_COUNT)) {
        Search search =
            caller.confine(Search.of(source).where(parameter.name(), String.join(",", some)));
        checkSize(found.size() + transaction.count(search, Limits.INCLUDED_RESOURCES + 1));
        found.addAll(transaction.searchAll(search));
      }
    }
    return found;
  }

  private Stream<References.Key> targets(StoredResource stored) {
    Stream<String> references =
        parameter.paths().isEmpty()
            ? Stream.ofNullable(stored.patient())
            : parameter.values(stored.parse()).stream().map(v -> ((Reference) v).getReference());
    return references.flatMap(reference -> References.local(reference).stream());
  }

  private static void checkSize(long size) {
    if (size > Limits.INCLUDED_RESOURCES) {
      throw new UnprocessableEntityException(
          "One page may include %d resources. Lower _count, or search for them directly."
              .formatted(Limits.INCLUDED_RESOURCES));
    }
  }
}
