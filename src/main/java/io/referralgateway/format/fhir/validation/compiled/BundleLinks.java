package io.referralgateway.format.fhir.validation.compiled;

import static java.util.Objects.requireNonNull;

import com.google.common.graph.GraphBuilder;
import com.google.common.graph.Graphs;
import com.google.common.graph.MutableGraph;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;

/** The entries of one bundle, and the references between them. */
final class BundleLinks {
  private static final String PLACE = "Bundle.entry";

  /** Its groups are the base, which may be empty, the type and the id. */
  static final Pattern RESTFUL =
      Pattern.compile(
          "(https?://[A-Za-z0-9.:_/-]{1,500}/|)([A-Z][A-Za-z]+)/(" + Primitives.ID + ")");

  private static final Set<Bundle.BundleType> TYPES =
      Set.of(
          Bundle.BundleType.MESSAGE,
          Bundle.BundleType.DOCUMENT,
          Bundle.BundleType.TRANSACTION,
          Bundle.BundleType.COLLECTION);

  private final Bundle bundle;
  private final Map<String, Resource> byFullUrl = new HashMap<>();
  private final IdentityHashMap<Resource, String> fullUrls = new IdentityHashMap<>();
  private final MutableGraph<String> links =
      GraphBuilder.undirected().allowsSelfLoops(true).build();

  BundleLinks(Bundle bundle) {
    this.bundle = bundle;
    Doubt.unless(
        bundle.getType() != null && TYPES.contains(bundle.getType()) && !bundle.hasLink(),
        "Bundle",
        "its type or a link");
    Doubt.unless(bundle.hasEntry(), PLACE, "none");
    for (Bundle.BundleEntryComponent entry : bundle.getEntry()) {
      String fullUrl = entry.getFullUrl();
      Resource resource = entry.getResource();
      Doubt.unless(
          fullUrl != null && entry.hasResource() && !entry.hasLink() && names(fullUrl, resource),
          PLACE,
          "its fullUrl or resource");
      Doubt.unless(byFullUrl.put(fullUrl, resource) == null, PLACE, "a fullUrl twice");
      fullUrls.put(resource, fullUrl);
      links.addNode(fullUrl);
    }
  }

  private static boolean names(String fullUrl, Resource resource) {
    Matcher parts = RESTFUL.matcher(fullUrl);
    return Primitives.UUID_URN.matcher(fullUrl).matches()
        || (parts.matches()
            && !parts.group(1).isEmpty()
            && !fullUrl.contains("_history")
            && parts.group(2).equals(resource.fhirType())
            && parts.group(3).equals(resource.getIdPart()));
  }

  /** In a message or a document each reference must lead to an entry. */
  boolean isSelfContained() {
    return bundle.getType() == Bundle.BundleType.MESSAGE
        || bundle.getType() == Bundle.BundleType.DOCUMENT;
  }

  /** The entry that a reference in another one leads to. */
  Optional<Resource> follow(Resource from, String reference) {
    String own = requireNonNull(fullUrls.get(from));
    String fullUrl = reference;
    if (!reference.contains(":")) {
      boolean restful = own.startsWith("http");
      Doubt.unless(
          restful || bundle.getType() == Bundle.BundleType.TRANSACTION,
          PLACE,
          "a relative reference without a base");
      fullUrl =
          restful
              ? own.substring(0, own.lastIndexOf('/', own.lastIndexOf('/') - 1) + 1) + reference
              : "urn:uuid:" + reference.substring(reference.indexOf('/') + 1);
    }
    Resource target = byFullUrl.get(fullUrl);
    if (target == null) {
      Doubt.unless(!isSelfContained(), PLACE, "a reference that leads to no entry");
      return Optional.empty();
    }
    if (bundle.getType() == Bundle.BundleType.DOCUMENT) {
      links.putEdge(own, fullUrl);
    }
    return Optional.of(target);
  }

  /** For when each reference has been followed. */
  void requireNoOrphan() {
    Doubt.unless(
        bundle.getType() != Bundle.BundleType.DOCUMENT
            || Graphs.reachableNodes(links, bundle.getEntryFirstRep().getFullUrl()).size()
                == byFullUrl.size(),
        PLACE,
        "an entry that nothing links to the document");
  }
}
