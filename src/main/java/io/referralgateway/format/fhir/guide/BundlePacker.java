package io.referralgateway.format.fhir.guide;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/** Packs resources into bundles that resolve in themselves. */
public final class BundlePacker {
  /** The narrative of a document's section that has nothing. */
  public static final String EMPTY_SECTION = "None in this message.";

  private static final String URN = "urn:uuid:";

  private static final Pattern A_UUID =
      Pattern.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");

  private BundlePacker() {}

  /** A message or a document. The first resource is its header or composition. */
  public static Bundle selfContained(
      Bundle.BundleType type, String id, Instant at, List<Resource> resources) {
    Bundle bundle = new Bundle().setType(type).setTimestampElement(Fhir.instant(at));
    bundle.setId(id);
    bundle.getIdentifier().setSystem("urn:ietf:rfc:3986").setValue(URN + id);
    addLinkedByUrn(bundle, resources);
    SecurityLabels.add(bundle, SecurityLabels.on(resources));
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
    SecurityLabels.add(bundle, SecurityLabels.on(resources));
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

  /** A referrer's own ids need not be UUIDs. */
  private static String urnOf(Resource resource) {
    String id = resource.getIdPart();
    return URN
        + (A_UUID.matcher(id).matches()
            ? id
            : UUID.nameUUIDFromBytes(ResourceSet.keyOf(resource).getBytes(UTF_8)));
  }

  private static void addLinkedByUrn(Bundle bundle, List<Resource> resources) {
    Map<String, String> urns =
        resources.stream().collect(Collectors.toMap(ResourceSet::keyOf, BundlePacker::urnOf));
    for (Resource resource : resources) {
      Resource copy = resource.copy();
      ResourceSet.referencesIn(copy)
          .forEach(
              reference ->
                  reference.setReference(
                      urns.getOrDefault(reference.getReference(), reference.getReference())));
      bundle.addEntry().setFullUrl(urns.get(ResourceSet.keyOf(resource))).setResource(copy);
    }
  }
}
