package io.referralgateway.referral.content;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/** Resources that refer to each other as {@code Type/id}. */
public final class ResourceSet {
  private final Map<String, Resource> resources = new LinkedHashMap<>();
  private final Map<String, Integer> counters = new HashMap<>();

  public static String keyOf(Resource resource) {
    return resource.fhirType() + "/" + resource.getIdPart();
  }

  public static Reference referenceTo(Resource resource) {
    return new Reference(keyOf(resource));
  }

  /** The references that a resource makes. A bundle is closed in itself and makes none. */
  public static List<Reference> referencesIn(Resource resource) {
    if (resource instanceof Bundle) {
      return List.of();
    }
    return Fhir.context()
        .newTerser()
        .getAllPopulatedChildElementsOfType(resource, Reference.class)
        .stream()
        .filter(Reference::hasReference)
        .toList();
  }

  public Reference add(String id, Resource resource) {
    resource.setId(id);
    resources.put(keyOf(resource), resource);
    return referenceTo(resource);
  }

  /** Adds a resource as {@code stem-1}, {@code stem-2} and so on. */
  public Reference addNext(String stem, Resource resource) {
    return add(stem + "-" + counters.merge(stem, 1, Integer::sum), resource);
  }

  public static ResourceSet of(List<Resource> resources) {
    ResourceSet set = new ResourceSet();
    resources.forEach(resource -> set.add(resource.getIdPart(), resource));
    return set;
  }

  public List<Resource> all() {
    return List.copyOf(resources.values());
  }

  public <T extends Resource> List<T> all(Class<T> type) {
    return resources.values().stream().filter(type::isInstance).map(type::cast).toList();
  }

  /** The resource of a type that a referral has exactly one of. */
  public <T extends Resource> T only(Class<T> type) {
    return all(type).get(0);
  }

  public <T extends Resource> Optional<T> find(Reference reference, Class<T> type) {
    return Optional.ofNullable(resources.get(reference.getReference()))
        .filter(type::isInstance)
        .map(type::cast);
  }

  /** The root, then everything that it refers to, directly or not. */
  public List<Resource> reachableFrom(Resource root) {
    return reachableFrom(root, resource -> false);
  }

  /** As above, but without the resources that are {@code beyond}, and whatever lies behind them. */
  public List<Resource> reachableFrom(Resource root, Predicate<Resource> beyond) {
    List<Resource> reached = new ArrayList<>(List.of(root));
    Set<String> seen = new HashSet<>(Set.of(keyOf(root)));
    for (int next = 0; next < reached.size(); next++) {
      for (Reference reference : referencesIn(reached.get(next))) {
        if (seen.add(reference.getReference())) {
          find(reference, Resource.class).filter(beyond.negate()).ifPresent(reached::add);
        }
      }
    }
    return reached;
  }

  /** A copy in which each resource has a new id, and every reference follows. */
  public ResourceSet renamed(UnaryOperator<String> newId) {
    ResourceSet renamed = new ResourceSet();
    for (Resource resource : resources.values()) {
      Resource copy = resource.copy();
      for (Reference reference : referencesIn(copy)) {
        find(reference, Resource.class)
            .ifPresent(
                target ->
                    reference.setReference(
                        target.fhirType() + "/" + newId.apply(target.getIdPart())));
      }
      renamed.add(newId.apply(resource.getIdPart()), copy);
    }
    return renamed;
  }
}
