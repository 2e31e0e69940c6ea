package io.referralgateway.format.fhir.validation;

import static java.util.Objects.requireNonNull;

import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.context.PerformanceOptionsEnum;
import ca.uhn.fhir.context.support.IValidationSupport;
import com.google.common.base.Suppliers;
import com.google.common.collect.Lists;
import io.referralgateway.referral.content.Fhir;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.common.hapi.validation.support.CommonCodeSystemsTerminologyService;
import org.hl7.fhir.common.hapi.validation.support.InMemoryTerminologyServerValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.ValidationSupportChain;
import org.hl7.fhir.common.hapi.validation.validator.WorkerContextValidationSupportAdapter;
import org.hl7.fhir.convertors.factory.VersionConvertorFactory_40_50;
import org.hl7.fhir.r5.model.CodeableConcept;
import org.hl7.fhir.r5.model.PackageInformation;
import org.hl7.fhir.r5.model.Resource;
import org.hl7.fhir.r5.model.StructureDefinition;
import org.hl7.fhir.r5.model.ValueSet;
import org.hl7.fhir.r5.terminologies.utilities.ValidationResult;
import org.hl7.fhir.utilities.filesystem.ManagedFileAccess;
import org.hl7.fhir.utilities.http.ManagedWebAccess;
import org.hl7.fhir.utilities.validation.ValidationOptions;
import org.jspecify.annotations.Nullable;

/**
 * One guide's definitions and FHIR's own, as the validator asks for them. It gives HAPI's answers,
 * and makes each only once and only when it is needed.
 */
final class DefinitionLibrary extends WorkerContextValidationSupportAdapter {
  /**
   * The cache is bounded, because messages choose the URLs and one definition answers to many of
   * them.
   */
  private static final int MOST_KEPT = 5000;

  /** HAPI generates a snapshot on first use, which is not safe on several threads. */
  private static final ReentrantLock FETCHING = new ReentrantLock();

  private static final Supplier<List<StructureDefinition>> CORE =
      Suppliers.memoize(
          () ->
              CoreDefinitions.headings()
                  .map(DefinitionLibrary::converted)
                  .map(
                      heading -> {
                        heading.setSourcePackage(
                            new PackageInformation(
                                CoreDefinitions.PACKAGE, null, null, Date.from(Instant.EPOCH)));
                        return heading;
                      })
                  .toList());

  static {
    FHIR_CONTEXT_R5.setPerformanceOptions(PerformanceOptionsEnum.DEFERRED_MODEL_SCANNING);
    // A resource can make the validator look something up on the web, or read an attachment's file.
    ManagedFileAccess.setAccessPolicy(ManagedFileAccess.FileAccessPolicy.PROHIBITED);
    ManagedWebAccess.setAccessPolicy(ManagedWebAccess.WebAccessPolicy.PROHIBITED);
  }

  private record Key(Class<?> type, String url) {}

  private final Map<Key, Resource> fetched = new ConcurrentHashMap<>();
  private final IValidationSupport chain;
  private final List<StructureDefinition> structures;
  private final Map<String, List<StructureDefinition>> byType;
  private final Set<String> primitives;

  static DefinitionLibrary of(IValidationSupport guide) {
    FhirContext context = Fhir.context();
    return new DefinitionLibrary(
        new ValidationSupportChain(
            ValidationSupportChain.CacheConfiguration.defaultValues()
                .setCacheTimeout(Duration.ofDays(365)),
            new CoreDefinitions(),
            guide,
            new CommonCodeSystemsTerminologyService(context),
            new InMemoryTerminologyServerValidationSupport(context)),
        requireNonNull(guide.fetchAllStructureDefinitions()));
  }

  private DefinitionLibrary(
      IValidationSupport chain, List<org.hl7.fhir.r4.model.StructureDefinition> own) {
    super(chain);
    this.chain = chain;
    structures =
        Stream.concat(
                CORE.get().stream(),
                own.stream()
                    .map(each -> converted(each.copy().setSnapshot(null).setDifferential(null))))
            .<StructureDefinition>map(
                heading ->
                    new LazyStructureDefinition(
                        heading, () -> requireNonNull(profile(heading.getUrl()))))
            .toList();
    byType =
        structures.stream()
            .filter(StructureDefinition::hasType)
            .collect(Collectors.groupingBy(StructureDefinition::getType));
    primitives =
        structures.stream()
            .filter(
                each -> each.getKind() == StructureDefinition.StructureDefinitionKind.PRIMITIVETYPE)
            .map(StructureDefinition::getName)
            .collect(Collectors.toSet());
  }

  private static StructureDefinition converted(
      org.hl7.fhir.r4.model.StructureDefinition definition) {
    return (StructureDefinition) VersionConvertorFactory_40_50.convertResource(definition);
  }

  IValidationSupport chain() {
    return chain;
  }

  @Nullable StructureDefinition profile(String url) {
    return fetchResource(StructureDefinition.class, url, VersionResolutionRules.defaultRule());
  }

  @Override
  public <T extends Resource> @Nullable T fetchResource(
      Class<T> type, @Nullable String url, @Nullable VersionResolutionRules rules) {
    if (url == null) {
      return null;
    }
    Key key = new Key(type, url);
    Resource known = fetched.get(key);
    if (known != null) {
      return type.cast(known);
    }
    FETCHING.lock();
    try {
      T found = super.fetchResource(type, url, rules);
      // While a snapshot is being generated, one that it refers to may be unfinished.
      if (found != null && FETCHING.getHoldCount() == 1 && fetched.size() < MOST_KEPT) {
        fetched.put(key, found);
      }
      return found;
    } finally {
      FETCHING.unlock();
    }
  }

  @Override
  public <T extends Resource> List<T> fetchResourcesByType(Class<T> type) {
    return type == StructureDefinition.class
        ? Lists.transform(structures, each -> requireNonNull(type.cast(each)))
        : super.fetchResourcesByType(type);
  }

  @Override
  public List<StructureDefinition> fetchTypeDefinitions(String type) {
    return new ArrayList<>(byType.getOrDefault(type, List.of()));
  }

  @Override
  public ValidationResult validateCode(
      ValidationOptions options, CodeableConcept concept, ValueSet set) {
    return BindingBySystem.judge(concept, set)
        .orElseGet(() -> super.validateCode(options, concept, set));
  }

  @Override
  public boolean isPrimitiveType(String type) {
    return primitives.contains(type);
  }
}
