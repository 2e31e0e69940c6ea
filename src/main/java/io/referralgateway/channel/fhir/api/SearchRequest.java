package io.referralgateway.channel.fhir.api;

import static java.util.Objects.requireNonNull;

import ca.uhn.fhir.model.api.Include;
import com.google.common.base.Splitter;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.hosted.HostedSearch;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/** One search of a partner's hosted resources, with the parameters that shape its result. */
final class SearchRequest {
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

  /** The parameter in a "next" link. */
  private static final String AFTER = "page-after";

  private static final Set<String> OF_THE_RESULT =
      Set.of(AFTER, "_count", "_offset", "_sort", "_include", "_total");

  private final HostedStore hosted;
  private final String base;
  private final String partner;
  private final String type;
  private final UrlParameters parameters;

  SearchRequest(
      HostedStore hosted, String base, String partner, String type, UrlParameters parameters) {
    this.hosted = hosted;
    this.base = base;
    this.partner = partner;
    this.type = type;
    this.parameters = parameters;
  }

  Bundle run() {
    HostedSearch search = hosted.search(partner, type).where(parameters.without(OF_THE_RESULT));
    parameters.one("_sort").ifPresent(search::sortBy);
    List<Include> includes = includes();
    HostedSearch.Page page =
        search.page(parameters.one(AFTER).orElse(null), parameters.offset(), parameters.count());
    Bundle bundle = new Bundle().setType(Bundle.BundleType.SEARCHSET).setTotal(page.total());
    bundle.addLink().setRelation("self").setUrl(parameters.on(base + "/" + type));
    if (page.next() != null) {
      bundle
          .addLink()
          .setRelation("next")
          .setUrl(parameters.with("_offset", null).with(AFTER, page.next()).on(base + "/" + type));
    }
    page.resources().forEach(match -> add(bundle, match, Bundle.SearchEntryMode.MATCH));
    page.resources().stream()
        .flatMap(match -> includes.stream().flatMap(include -> targets(match, include)))
        .distinct()
        .map(IdType::new)
        .flatMap(id -> hosted.read(partner, id.getResourceType(), id.getIdPart()).stream())
        .forEach(included -> add(bundle, included, Bundle.SearchEntryMode.INCLUDE));
    return bundle;
  }

  static List<String> includesOf(String type) {
    return INCLUDES.keySet().stream().filter(name -> name.startsWith(type + ":")).sorted().toList();
  }

  private List<Include> includes() {
    List<Include> includes =
        parameters.all("_include").stream()
            .flatMap(Splitter.on(',')::splitToStream)
            .map(Include::new)
            .toList();
    if (!includes.stream().map(SearchRequest::nameOf).allMatch(includesOf(type)::contains)) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_TYPE,
          "_include",
          "a %s has %s".formatted(type, Texts.first(String.join(", ", includesOf(type)), "none")));
    }
    return includes;
  }

  private static String nameOf(Include include) {
    return include.getParamType() + ":" + include.getParamName();
  }

  private static Stream<String> targets(Resource match, Include include) {
    return Fhir.context()
        .newTerser()
        .getValues(match, requireNonNull(INCLUDES.get(nameOf(include))), Reference.class)
        .stream()
        .map(Reference::getReferenceElement)
        .filter(
            id ->
                id.hasResourceType()
                    && (include.getParamTargetType() == null
                        || include.getParamTargetType().equals(id.getResourceType())))
        .map(id -> id.toUnqualifiedVersionless().getValue());
  }

  private void add(Bundle bundle, Resource resource, Bundle.SearchEntryMode mode) {
    bundle
        .addEntry()
        .setFullUrl(base + "/" + ResourceSet.keyOf(resource))
        .setResource(resource)
        .getSearch()
        .setMode(mode);
  }
}
