package io.referralgateway.format.fhir.guide;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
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

  /**
   * A message or a document. The first resource is its header or composition.
   *
   * @param base what its fullUrls start with, if its links are to be relative; without one, they
   *     are URNs
   */
  public static Bundle selfContained(
      Bundle.BundleType type,
      String id,
      Instant at,
      @Nullable String base,
      List<Resource> resources) {
    Bundle bundle = new Bundle().setType(type).setTimestampElement(Fhir.instant(at));
    bundle.setId(id);
    bundle.getIdentifier().setSystem("urn:ietf:rfc:3986").setValue(URN + id);
    addEntries(bundle, base, resources, List.of());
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
    addEntries(bundle, base, resources, List.of());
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

  /**
   * {@code around} are the entries of the bundle that this one is in, which its own may refer to.
   */
  private static void addEntries(
      Bundle bundle, @Nullable String base, List<Resource> resources, List<Resource> around) {
    Map<String, String> urns = new HashMap<>();
    if (base == null) {
      Stream.concat(around.stream(), resources.stream())
          .forEach(each -> urns.put(ResourceSet.keyOf(each), urnOf(each)));
    }
    for (Resource resource : resources) {
      String key = ResourceSet.keyOf(resource);
      Resource entry = resource;
      if (resource instanceof Bundle collection
          && collection.getType() == Bundle.BundleType.COLLECTION) {
        Bundle packed = collection.copy().setEntry(null);
        addEntries(
            packed,
            base,
            collection.getEntry().stream().map(Bundle.BundleEntryComponent::getResource).toList(),
            resources);
        entry = packed;
      } else if (base == null) {
        entry = resource.copy();
        ResourceSet.referencesIn(entry)
            .forEach(
                link ->
                    link.setReference(urns.getOrDefault(link.getReference(), link.getReference())));
      }
      bundle
          .addEntry()
          .setFullUrl(base == null ? urns.get(key) : base + "/" + key)
          .setResource(entry);
    }
  }
}
