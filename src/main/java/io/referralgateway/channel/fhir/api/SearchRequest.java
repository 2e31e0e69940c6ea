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
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Extension;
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
          Map.entry("ServiceRequest:supporting-info", "supportingInfo"),
          Map.entry(
              "ServiceRequest:pertains-to-goal",
              "extension('http://hl7.org/fhir/StructureDefinition/resource-pertainsToGoal')"),
          Map.entry("PractitionerRole:practitioner", "practitioner"),
          Map.entry("PractitionerRole:organization", "organization"),
          Map.entry("HealthcareService:location", "location"),
          Map.entry("HealthcareService:organization", "providedBy"),
          Map.entry("Location:organization", "managingOrganization"),
          Map.entry("Consent:source-reference", "sourceReference"),
          Map.entry("Group:member", "member.entity"),
          Map.entry("DiagnosticReport:result", "result"));

  /** Gravity lists the includes of what these types link to as their own. */
  private static final Map<String, List<String>> FURTHER =
      Map.of(
          "Task",
          List.of("ServiceRequest", "PractitionerRole", "HealthcareService"),
          "ServiceRequest",
          List.of("PractitionerRole", "HealthcareService"));

  /** The parameter in a "next" link. */
  private static final String AFTER = "page-after";

  private static final Set<String> OF_THE_RESULT =
      Set.of(AFTER, "_count", "_offset", "_sort", "_include", "_include:iterate", "_total");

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
    List<Include> includes = includes(type, parameters);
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
    addEntries(
        bundle,
        base,
        page.resources(),
        includes,
        id -> hosted.read(partner, id.getResourceType(), id.getIdPart()));
    return bundle;
  }

  /** Adds the matches, and what the includes lead to from them. */
  static void addEntries(
      Bundle bundle,
      String base,
      List<Resource> matches,
      List<Include> includes,
      Function<IdType, Optional<Resource>> read) {
    matches.forEach(match -> add(bundle, base, match, Bundle.SearchEntryMode.MATCH));
    Set<String> added =
        matches.stream().map(ResourceSet::keyOf).collect(Collectors.toCollection(HashSet::new));
    for (Queue<Resource> open = new ArrayDeque<>(matches); !open.isEmpty(); ) {
      Resource source = open.remove();
      for (String link : includes.stream().flatMap(include -> targets(source, include)).toList()) {
        if (added.add(link)) {
          read.apply(new IdType(link))
              .ifPresent(
                  included -> {
                    add(bundle, base, included, Bundle.SearchEntryMode.INCLUDE);
                    open.add(included);
                  });
        }
      }
    }
  }

  static List<String> includesOf(String type) {
    return INCLUDES.keySet().stream()
        .filter(
            name ->
                name.startsWith(type + ":")
                    || FURTHER
                        .getOrDefault(type, List.of())
                        .contains(StringUtils.substringBefore(name, ':')))
        .sorted()
        .toList();
  }

  static List<Include> includes(String type, UrlParameters parameters) {
    List<Include> includes =
        Stream.of("_include", "_include:iterate")
            .flatMap(name -> parameters.all(name).stream())
            .flatMap(Splitter.on(',')::splitToStream)
            // Gravity spells it so.
            .map(name -> name.replace("HealthCareService:", "HealthcareService:"))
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
    if (!match.fhirType().equals(include.getParamType())) {
      return Stream.empty();
    }
    return Fhir.context()
        .newTerser()
        .getValues(match, match.fhirType() + "." + requireNonNull(INCLUDES.get(nameOf(include))))
        .stream()
        .map(found -> found instanceof Extension extension ? extension.getValue() : found)
        .filter(Reference.class::isInstance)
        .map(Reference.class::cast)
        .map(Reference::getReferenceElement)
        .filter(
            id ->
                id.hasResourceType()
                    && (include.getParamTargetType() == null
                        || include.getParamTargetType().equals(id.getResourceType())))
        .map(id -> id.toUnqualifiedVersionless().getValue());
  }

  private static void add(
      Bundle bundle, String base, Resource resource, Bundle.SearchEntryMode mode) {
    bundle
        .addEntry()
        .setFullUrl(base + "/" + ResourceSet.keyOf(resource))
        .setResource(resource)
        .getSearch()
        .setMode(mode);
  }
}
