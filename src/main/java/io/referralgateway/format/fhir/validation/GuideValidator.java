package io.referralgateway.format.fhir.validation;

import ca.uhn.fhir.parser.DataFormatException;
import com.google.common.base.Suppliers;
import com.google.common.base.Ticker;
import com.google.gson.JsonParseException;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.validation.compiled.CompiledChecks;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.LargeMessageSemaphore;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MetadataResource;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Validates against one guide: a resource, and each resource in it, against its own profile. One
 * that declares none of the guide's is given its own. It is safe to share between threads.
 */
public final class GuideValidator {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.validation.Doubts");

  private final Guide guide;
  private final Predicate<String> defines;
  private final @Nullable CompiledChecks compiled;

  /** It takes seconds to build, and most referrals never need it. */
  private final Supplier<HapiValidator> hapi;

  /**
   * The JSON of something that the compiled checks have passed. Empty if that was too large to
   * keep.
   */
  final AtomicReference<@Nullable String> sample = new AtomicReference<>();

  private GuideValidator(
      Guide guide,
      Predicate<String> defines,
      @Nullable CompiledChecks compiled,
      Supplier<HapiValidator> hapi) {
    this.guide = guide;
    this.defines = defines;
    this.compiled = compiled;
    this.hapi = hapi;
  }

  static GuideValidator builtIn(Guide guide) {
    Map<String, MetadataResource> definitions = DefinitionsLoader.byUrl(guide);
    return new GuideValidator(
        guide,
        Set.copyOf(definitions.keySet())::contains,
        new CompiledChecks(definitions.values()),
        Suppliers.memoize(
            () ->
                new HapiValidator(guide, DefinitionsLoader.builtIn(guide), Ticker.systemTicker())));
  }

  /** A package may have rules of any kind, so HAPI judges everything. */
  static GuideValidator published(Guide guide, List<Path> packages) {
    HapiValidator hapi =
        new HapiValidator(guide, PublishedPackages.load(packages), Ticker.systemTicker());
    return new GuideValidator(guide, hapi::defines, null, () -> hapi);
  }

  /**
   * The verdict on what is to be sent or hosted. It has every error of {@link #validate(Resource)},
   * but no warnings where the compiled checks were enough.
   */
  public List<Finding> check(Resource resource) {
    Resource declared = declared(resource);
    Optional<String> doubt = doubt(declared);
    doubt.ifPresent(
        reason ->
            LOG.debug("HAPI's validator is asked under {}, because of {}", guide.id(), reason));
    if (doubt.isEmpty() && sample.get() == null) {
      String json = Fhir.json(declared);
      sample.set(LargeMessageSemaphore.isLarge(json.length()) ? "" : json);
    }
    return doubt.isEmpty() ? List.of() : hapi.get().run(declared);
  }

  /** HAPI's errors in the first thing that the compiled checks have passed since the last call. */
  List<Finding> recheckSample() {
    String json = sample.getAndSet(null);
    return json == null || json.isEmpty() ? List.of() : Finding.errors(hapi.get().run(json));
  }

  /** HAPI's errors and warnings. */
  public List<Finding> validate(Resource resource) {
    return hapi.get().run(declared(resource));
  }

  /** The same for JSON or XML as written, with the faults that parsing it would drop. */
  public List<Finding> validate(String text) {
    Set<Finding> findings = new LinkedHashSet<>();
    try {
      findings.addAll(hapi.get().run(text));
      Resource resource = Fhir.parseLeniently(text);
      if (declareProfiles(resource, List.of())) {
        findings.addAll(hapi.get().run(resource));
      }
    } catch (DataFormatException | IllegalArgumentException | JsonParseException e) {
      if (Finding.errors(List.copyOf(findings)).isEmpty()) {
        findings.add(HapiValidator.unreadable(e));
      }
    }
    return List.copyOf(findings);
  }

  /** Why HAPI must be asked of a resource that declares its profiles, if it must. */
  Optional<String> doubt(Resource declared) {
    return compiled == null ? Optional.of("the site's own packages") : compiled.doubt(declared);
  }

  HapiValidator hapi() {
    return hapi.get();
  }

  /** Has HAPI load all that it needs, if each resource will go to it. */
  void prime() {
    if (compiled == null) {
      hapi.get().prime();
    }
  }

  /** A copy, in which each resource declares its profile. */
  Resource declared(Resource resource) {
    Resource declared = resource.copy();
    declareProfiles(declared, List.of());
    return declared;
  }

  /** Says whether any profile was added. */
  private boolean declareProfiles(Resource resource, List<Resource> neighbours) {
    boolean declares =
        resource.getMeta().getProfile().stream()
            .anyMatch(
                profile ->
                    profile.hasValue()
                        && defines.test(StringUtils.substringBefore(profile.getValue(), '|')));
    Optional<String> profile = declares ? Optional.empty() : guide.profileOf(resource, neighbours);
    profile.ifPresent(resource.getMeta()::addProfile);
    boolean added = profile.isPresent();
    if (resource instanceof Bundle bundle) {
      List<Resource> entries =
          bundle.getEntry().stream()
              .map(Bundle.BundleEntryComponent::getResource)
              .filter(Objects::nonNull)
              .toList();
      for (Resource entry : entries) {
        added |= declareProfiles(entry, entries);
      }
    }
    return added;
  }
}
