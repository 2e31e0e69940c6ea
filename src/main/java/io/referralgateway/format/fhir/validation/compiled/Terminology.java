package io.referralgateway.format.fhir.validation.compiled;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import ca.uhn.fhir.context.support.IValidationSupport;
import ca.uhn.fhir.context.support.LookupCodeRequest;
import ca.uhn.fhir.context.support.ValidationSupportContext;
import com.google.common.base.Suppliers;
import io.referralgateway.format.datatype.Units;
import io.referralgateway.referral.content.Fhir;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.hl7.fhir.common.hapi.validation.support.CommonCodeSystemsTerminologyService;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeSystem;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.MetadataResource;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.ValueSet;
import org.hl7.fhir.utilities.SIDUtilities;
import org.jspecify.annotations.Nullable;

/**
 * Which codes HAPI is sure to accept. A display gives it at most a warning, and is not looked at.
 */
final class Terminology {
  /** The systems that HAPI knows by its own code, and not from a CodeSystem. */
  private static final Set<String> COMMON =
      Set.of(
          "urn:ietf:bcp:13",
          "urn:ietf:bcp:47",
          "urn:iso:std:iso:3166",
          "urn:iso:std:iso:4217",
          "https://www.usps.com/");

  /** HAPI refuses a system that is nearly one of these. */
  private static final List<String> OFTEN_MISSPELT =
      List.of(
          "http://snomed.info/sct",
          "http://loinc.org",
          Units.UCUM,
          "http://www.nlm.nih.gov/research/umls/rxnorm");

  private static final Supplier<IValidationSupport> SERVICE =
      Suppliers.memoize(() -> new CommonCodeSystemsTerminologyService(Fhir.context()));

  private final Map<String, Set<String>> ownSystems = new HashMap<>();
  private final Map<String, ValueSet> ownSets = new HashMap<>();
  private final Map<String, Map<String, Set<String>>> includes = new ConcurrentHashMap<>();

  Terminology(Collection<MetadataResource> guide) {
    for (MetadataResource resource : guide) {
      if (resource instanceof CodeSystem system) {
        ownSystems.put(system.getUrl(), CoreDigest.codesOf(system));
      } else if (resource instanceof ValueSet set) {
        ownSets.put(set.getUrl(), set);
      }
    }
  }

  /**
   * For any Coding or Quantity.
   *
   * @param inConcept HAPI asks less of the system of a Coding in a CodeableConcept
   */
  void requireCode(
      @Nullable String system, @Nullable String code, boolean inConcept, String place) {
    if (system == null) {
      return;
    }
    Doubt.unless(
        isLoaded(system) ? code != null && has(system, code) : mayBeUnknown(system, inConcept),
        place,
        "a code or its system");
  }

  /** Whether the value has a code, and all of its codes are in the value set. */
  boolean isIn(String valueSet, Base value) {
    Map<String, Set<String>> included = includes(valueSet);
    if (value instanceof CodeableConcept) {
      List<Base> codings = Children.of(value, "coding");
      return !codings.isEmpty() && codings.stream().allMatch(coding -> isIn(valueSet, coding));
    }
    if (value instanceof Coding coding) {
      return isIn(included, coding.getSystem(), coding.getCode());
    }
    if (value instanceof Quantity quantity) {
      return isIn(included, quantity.getSystem(), quantity.getCode());
    }
    return value.isPrimitive()
        && included.keySet().stream()
            .anyMatch(system -> isIn(included, system, value.primitiveValue()));
  }

  /** Whether each code of a concept names its system, and is not in the value set in any case. */
  boolean isOutside(String valueSet, Base value) {
    Map<String, Set<String>> included = includes(valueSet);
    return value instanceof CodeableConcept concept
        && concept.getCoding().stream()
            .allMatch(
                coding ->
                    coding.getSystem() != null
                        && coding.getCode() != null
                        && isOutside(included.get(coding.getSystem()), coding.getCode()));
  }

  private static boolean isOutside(@Nullable Set<String> listed, String code) {
    return listed == null
        || (!listed.isEmpty() && listed.stream().noneMatch(code::equalsIgnoreCase));
  }

  private boolean isIn(
      Map<String, Set<String>> included, @Nullable String system, @Nullable String code) {
    if (system == null || code == null) {
      return false;
    }
    Set<String> listed = included.get(system);
    return listed != null
        && (listed.isEmpty() || listed.contains(code))
        && isLoaded(system)
        && has(system, code);
  }

  /** By system. No codes stand for all of the system's. */
  private Map<String, Set<String>> includes(String url) {
    return includes.computeIfAbsent(
        url,
        unused -> {
          ValueSet set =
              ownSets.containsKey(url)
                  ? ownSets.get(url)
                  : CoreDigest.read(ValueSet.class, url).orElse(null);
          if (set == null || set.getCompose().hasExclude()) {
            throw new Doubt(url, "a value set that is not compiled");
          }
          Map<String, Set<String>> bySystem = new HashMap<>();
          for (ValueSet.ConceptSetComponent include : set.getCompose().getInclude()) {
            Set<String> codes =
                include.getConcept().stream()
                    .map(ValueSet.ConceptReferenceComponent::getCode)
                    .collect(toSet());
            Doubt.unless(
                !include.hasFilter()
                    && !include.hasValueSet()
                    && bySystem.put(include.getSystem(), codes) == null,
                url,
                "a value set that is not compiled");
          }
          return bySystem;
        });
  }

  boolean isLoaded(String system) {
    return system.equals(Units.UCUM) || COMMON.contains(system) || codes(system) != null;
  }

  private @Nullable Set<String> codes(String system) {
    Set<String> own = ownSystems.get(system);
    return own != null ? own : CoreDigest.codes(system);
  }

  private boolean has(String system, String code) {
    if (system.equals(Units.UCUM)) {
      return Units.isUcum(code);
    }
    if (COMMON.contains(system)) {
      IValidationSupport.LookupCodeResult result =
          SERVICE
              .get()
              .lookupCode(
                  new ValidationSupportContext(SERVICE.get()), new LookupCodeRequest(system, code));
      return result != null && result.isFound();
    }
    return requireNonNull(codes(system)).contains(code);
  }

  private boolean mayBeUnknown(String system, boolean inConcept) {
    if (system.contains("|") || system.contains("/ValueSet/")) {
      return false;
    }
    if (system.contains("hl7.org/fhir") || system.contains("build.fhir.org")) {
      return SIDUtilities.isknownCodeSystem(system)
          || (inConcept && system.startsWith("http://hl7.org/fhir/"));
    }
    String plain =
        system.startsWith("https:") ? "http:" + system.substring("https:".length()) : system;
    return OFTEN_MISSPELT.contains(system)
        || ((plain.startsWith("http:") || plain.startsWith("urn:"))
            && !isLoaded(plain)
            && OFTEN_MISSPELT.stream().noneMatch(plain::startsWith));
  }
}
