package io.referralgateway.fhir.guide;

import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.ResourceSet;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/** Packs resources whose ids are UUIDs into bundles that resolve in themselves. */
public final class Bundles {
  private static final String URN = "urn:uuid:";

  private Bundles() {}

  /** A message or a document. The first resource is its header or composition. */
  public static Bundle selfContained(
      Bundle.BundleType type, String id, Instant at, List<Resource> resources) {
    Bundle bundle = new Bundle().setType(type).setTimestampElement(Fhir.instant(at));
    bundle.setId(id);
    bundle.getIdentifier().setSystem("urn:ietf:rfc:3986").setValue(URN + id);
    addLinkedByUrn(bundle, resources);
    return bundle;
  }

  /**
   * A transaction that puts each resource under its id, so that sending it again creates nothing.
   *
   * @param base the server that it is for; without one, the entries are linked by URN
   */
  public static Bundle transaction(String id, @Nullable String base, List<Resource> resources) {
    Bundle bundle = new Bundle().setType(Bundle.BundleType.TRANSACTION);
    bundle.setId(id);
    if (base == null) {
      addLinkedByUrn(bundle, resources);
    } else {
      resources.forEach(
          resource ->
              bundle
                  .addEntry()
                  .setFullUrl(base + "/" + ResourceSet.keyOf(resource))
                  .setResource(resource));
    }
    bundle
        .getEntry()
        .forEach(
            entry ->
                entry
                    .getRequest()
                    .setMethod(Bundle.HTTPVerb.PUT)
                    .setUrl(ResourceSet.keyOf(entry.getResource())));
    return bundle;
  }

  private static void addLinkedByUrn(Bundle bundle, List<Resource> resources) {
    Map<String, String> urns =
        resources.stream()
            .collect(Collectors.toMap(ResourceSet::keyOf, resource -> URN + resource.getIdPart()));
    for (Resource resource : resources) {
      Resource copy = resource.copy();
      ResourceSet.referencesIn(copy)
          .forEach(
              reference ->
                  reference.setReference(
                      urns.getOrDefault(reference.getReference(), reference.getReference())));
      bundle.addEntry().setFullUrl(URN + resource.getIdPart()).setResource(copy);
    }
  }
}
