package io.referralgateway.api;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import ca.uhn.fhir.model.api.Include;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.param.DateRangeParam;
import ca.uhn.fhir.rest.param.ReferenceAndListParam;
import ca.uhn.fhir.rest.param.ReferenceOrListParam;
import ca.uhn.fhir.rest.param.StringParam;
import ca.uhn.fhir.rest.param.TokenAndListParam;
import ca.uhn.fhir.rest.param.TokenOrListParam;
import ca.uhn.fhir.rest.param.TokenParam;
import ca.uhn.fhir.rest.param.TokenParamModifier;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.util.UrlUtil;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.store.HostedSearch;
import io.referralgateway.store.HostedStore;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * Turns FHIR search parameters into a search of the hosted resources, and its page into a bundle.
 */
final class SearchRequest {
  /** The parameter in a "next" link. */
  static final String AFTER = "page-after";

  /** The element that each _include follows. */
  static final Map<String, String> INCLUDES =
      Map.ofEntries(
          Map.entry("Task:focus", "focus"),
          Map.entry("Task:patient", "for"),
          Map.entry("Task:subject", "for"),
          Map.entry("Task:owner", "owner"),
          Map.entry("Task:requester", "requester"),
          Map.entry("Task:output", "output.valueReference"),
          Map.entry("ServiceRequest:patient", "subject"),
          Map.entry("ServiceRequest:subject", "subject"),
          Map.entry("ServiceRequest:requester", "requester"),
          Map.entry("ServiceRequest:performer", "performer"),
          Map.entry("DiagnosticReport:result", "result"));

  private static final int USUAL_PAGE = 50;
  private static final int LARGEST_PAGE = 500;

  private final HostedStore hosted;
  private final String base;
  private final RequestDetails request;
  private final String type;
  private final HostedSearch search;

  SearchRequest(HostedStore hosted, String base, RequestDetails request, String type) {
    this.hosted = hosted;
    this.base = base;
    this.request = request;
    this.type = type;
    this.search = hosted.search(Calls.partnerId(request), type);
    // HAPI would drop these silently, and the client would get more than it asked for.
    request.getParameters().keySet().stream()
        .filter(
            name ->
                name.contains(".")
                    || (name.contains(":") && !name.matches("[\\w-]+:(not|[A-Z]\\w+)")))
        .findFirst()
        .ifPresent(
            name -> {
              throw new InvalidRequestException(
                  name
                      + ": chains and modifiers other than :not and a resource type are not"
                      + " supported");
            });
  }

  SearchRequest token(String name, @Nullable TokenAndListParam all) {
    for (TokenOrListParam any :
        all == null ? List.<TokenOrListParam>of() : all.getValuesAsQueryTokens()) {
      List<TokenParam> tokens = any.getValuesAsQueryTokens();
      if (!tokens.isEmpty()) {
        search.having(
            name,
            tokens.stream()
                .map(
                    token ->
                        (token.getSystem() == null ? "" : token.getSystem() + "|")
                            + token.getValueNotNull())
                .toList(),
            tokens.get(0).getModifier() == TokenParamModifier.NOT);
      }
    }
    return this;
  }

  SearchRequest reference(String name, @Nullable ReferenceAndListParam all) {
    for (ReferenceOrListParam any :
        all == null ? List.<ReferenceOrListParam>of() : all.getValuesAsQueryTokens()) {
      if (!any.getValuesAsQueryTokens().isEmpty()) {
        search.having(
            name,
            any.getValuesAsQueryTokens().stream()
                .map(
                    link ->
                        (link.hasResourceType() ? link.getResourceType() + "/" : "")
                            + link.getIdPart())
                .toList(),
            false);
      }
    }
    return this;
  }

  SearchRequest lastUpdated(@Nullable DateRangeParam range) {
    if (range != null) {
      Optional.ofNullable(range.getLowerBoundAsInstant())
          .ifPresent(first -> search.updatedFrom(first.toInstant()));
      Optional.ofNullable(range.getUpperBoundAsInstant())
          .ifPresent(last -> search.updatedUntil(last.toInstant()));
    }
    return this;
  }

  Bundle run(
      @Nullable StringParam after, @Nullable Integer count, @Nullable Set<Include> includes) {
    String position = after == null ? null : after.getValue();
    if (position != null && !HostedSearch.isPosition(position)) {
      throw new InvalidRequestException(AFTER + ": use the value from a \"next\" link");
    }
    HostedSearch.Page page =
        search.page(
            position, count == null ? USUAL_PAGE : Math.max(0, Math.min(count, LARGEST_PAGE)));
    Bundle bundle = new Bundle().setType(Bundle.BundleType.SEARCHSET).setTotal(page.total());
    bundle.addLink().setRelation("self").setUrl(link(position));
    if (page.next() != null) {
      bundle.addLink().setRelation("next").setUrl(link(page.next()));
    }
    page.resources().forEach(match -> add(bundle, match, Bundle.SearchEntryMode.MATCH));
    page.resources().stream()
        .flatMap(
            match ->
                Stream.ofNullable(includes)
                    .flatMap(Set::stream)
                    .flatMap(
                        include ->
                            Fhir.context()
                                .newTerser()
                                .getValues(
                                    match,
                                    requireNonNull(INCLUDES.get(include.getValue())),
                                    Reference.class)
                                .stream()))
        .filter(Reference::hasReference)
        .map(Reference::getReference)
        .distinct()
        .map(IdType::new)
        .filter(IdType::hasResourceType)
        .flatMap(
            id ->
                hosted
                    .read(Calls.partnerId(request), id.getResourceType(), id.getIdPart())
                    .stream())
        .forEach(included -> add(bundle, included, Bundle.SearchEntryMode.INCLUDE));
    return bundle;
  }

  private void add(Bundle bundle, Resource resource, Bundle.SearchEntryMode mode) {
    bundle
        .addEntry()
        .setFullUrl(base + "/" + ResourceSet.keyOf(resource))
        .setResource(resource)
        .getSearch()
        .setMode(mode);
  }

  private String link(@Nullable String position) {
    Map<String, String[]> parameters = new TreeMap<>(request.getParameters());
    parameters.remove(AFTER);
    if (position != null) {
      parameters.put(AFTER, new String[] {position});
    }
    String query =
        parameters.entrySet().stream()
            .flatMap(
                parameter ->
                    Arrays.stream(parameter.getValue())
                        .map(
                            value ->
                                UrlUtil.escapeUrlParam(parameter.getKey())
                                    + "="
                                    + UrlUtil.escapeUrlParam(value)))
            .collect(joining("&"));
    return base + "/" + type + (query.isEmpty() ? "" : "?" + query);
  }
}
