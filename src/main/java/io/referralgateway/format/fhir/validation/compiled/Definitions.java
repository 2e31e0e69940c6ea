package io.referralgateway.format.fhir.validation.compiled;

import com.google.common.base.Suppliers;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.MetadataResource;
import org.hl7.fhir.r4.model.StructureDefinition;

/** A guide's definitions and FHIR's own, each compiled when it is first needed. */
final class Definitions {
  static final String CORE = CoreDigest.BASE + "StructureDefinition/";

  /** The rules of these are in the code. */
  private static final Set<String> ABSTRACT =
      Set.of(
          CORE + "Element", CORE + "BackboneElement", CORE + "Resource", CORE + "DomainResource");

  private static final Map<String, Definition> OF_FHIR = new ConcurrentHashMap<>();
  private static final Map<String, List<Definition>> TYPES = new ConcurrentHashMap<>();

  private final Map<String, Supplier<Definition>> own = new HashMap<>();

  Definitions(Collection<MetadataResource> guide) {
    for (MetadataResource resource : guide) {
      if (resource instanceof StructureDefinition source) {
        own.put(source.getUrl(), Suppliers.memoize(() -> Definition.compile(source)));
      }
    }
  }

  /** The definition of one of FHIR's types, and of those that it is built on. */
  static List<Definition> ofType(String type) {
    return TYPES.computeIfAbsent(
        type,
        unused -> {
          List<Definition> layers = new ArrayList<>();
          for (String url = CORE + type;
              !ABSTRACT.contains(url);
              url = layers.get(layers.size() - 1).base()) {
            layers.add(ofFhir(url));
          }
          return List.copyOf(layers);
        });
  }

  Definition get(String url) {
    Supplier<Definition> found = own.get(url);
    return found != null ? found.get() : ofFhir(url);
  }

  /**
   * For a profile or an extension that a resource names. It is empty where HAPI is sure not to have
   * it either, and then has no more than a warning.
   */
  Optional<Definition> find(String url) {
    Doubt.unless(
        !url.contains("|") && Primitives.ABSOLUTE.matcher(url).matches(),
        "a canonical URL",
        "its form");
    boolean foreign =
        url.startsWith(CoreDigest.BASE + "us/")
            || (!url.contains("hl7.org") && StringUtils.countMatches(url, '/') > 1);
    return foreign && !own.containsKey(url) ? Optional.empty() : Optional.of(get(url));
  }

  private static Definition ofFhir(String url) {
    return OF_FHIR.computeIfAbsent(
        url,
        unused ->
            CoreDigest.read(StructureDefinition.class, url)
                .map(Definition::compile)
                .orElseThrow(() -> new Doubt("a type, a profile or an extension", "not compiled")));
  }
}
