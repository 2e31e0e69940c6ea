package io.referralgateway.format.fhir.validation;

import com.google.common.base.Suppliers;
import com.google.common.collect.Maps;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.partner.PartnerDirectory;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** One validator for each guide in use: the guides reuse canonical URLs with different rules. */
public final class GuideValidators {
  private record Key(String guide, List<Path> packages) {}

  /** A process builds each once. */
  private static final Map<Key, Supplier<GuideValidator>> BUILT = new ConcurrentHashMap<>();

  private final Map<String, List<Path>> published;

  /** A guide that has no published packages here uses its built-in definitions. */
  public GuideValidators(Map<String, List<Path>> published) {
    this.published = published;
  }

  public GuideValidator of(Guide guide) {
    return BUILT
        .computeIfAbsent(
            new Key(guide.id(), published.getOrDefault(guide.id(), List.of())),
            key -> Suppliers.memoize(() -> build(guide, key.packages())))
        .get();
  }

  /** Builds the validators that these partners need, on another thread. */
  public CompletableFuture<Void> warmUp(PartnerDirectory directory) {
    return CompletableFuture.runAsync(
        () ->
            directory.all().stream()
                .filter(partner -> partner.fhir().isPresent())
                .map(Guides::of)
                .map(this::of)
                .distinct()
                .forEach(GuideValidator::prime));
  }

  /** Has HAPI judge one sample for each guide in use. Gives its errors by the guide's id. */
  public Map<String, List<Finding>> recheckSamples() {
    Map<String, List<Finding>> errors = new TreeMap<>();
    BUILT.forEach(
        (key, validator) -> {
          if (key.packages().isEmpty()) {
            errors.put(key.guide(), validator.get().recheckSample());
          }
        });
    return Maps.filterValues(errors, found -> !found.isEmpty());
  }

  private static GuideValidator build(Guide guide, List<Path> packages) {
    return packages.isEmpty()
        ? GuideValidator.builtIn(guide)
        : GuideValidator.published(guide, packages);
  }
}
