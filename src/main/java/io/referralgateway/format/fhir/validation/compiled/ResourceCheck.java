package io.referralgateway.format.fhir.validation.compiled;

import com.google.common.collect.Sets;
import io.referralgateway.referral.content.Fhir;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CanonicalType;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * One run of the checks: which resource must conform to which definition. A resource has those that
 * it declares, and those that the references to it ask for.
 */
final class ResourceCheck implements ElementCheck.Surroundings {
  private record Duty(Resource resource, Definition definition) {}

  private final Definitions definitions;
  private final ElementCheck elements;
  private final IdentityHashMap<Resource, BundleLinks> bundleOf = new IdentityHashMap<>();
  private final IdentityHashMap<Resource, Set<Definition>> asked = new IdentityHashMap<>();
  private final List<BundleLinks> bundles = new ArrayList<>();
  private final Deque<Duty> duties = new ArrayDeque<>();
  private Resource current = new Bundle();

  ResourceCheck(Definitions definitions, Terminology terminology) {
    this.definitions = definitions;
    this.elements = new ElementCheck(definitions, terminology, this);
  }

  void run(Resource resource) {
    enter(resource);
    for (Duty duty = duties.poll(); duty != null; duty = duties.poll()) {
      current = duty.resource();
      elements.resource(current, duty.definition());
    }
    bundles.forEach(BundleLinks::requireNoOrphan);
  }

  private void enter(Resource resource) {
    requireId(resource.getIdElement());
    conform(resource, Definitions.ofType(resource.fhirType()).get(0));
    for (CanonicalType profile : resource.getMeta().getProfile()) {
      definitions.find(profile.getValue()).ifPresent(found -> conform(resource, found));
    }
    if (resource instanceof Bundle bundle) {
      BundleLinks links = new BundleLinks(bundle);
      bundles.add(links);
      for (Bundle.BundleEntryComponent entry : bundle.getEntry()) {
        bundleOf.put(entry.getResource(), links);
        enter(entry.getResource());
      }
    }
  }

  /** HAPI leaves out an id that is a URN, and writes the version of one into meta. */
  private static void requireId(IdType id) {
    Doubt.unless(
        (id.isEmpty() && id.getValue() == null)
            || (!id.hasExtension()
                && !id.hasId()
                && id.hasIdPart()
                && Primitives.isValid("id", id.getIdPart())
                && (!id.hasVersionIdPart() || Primitives.isValid("id", id.getVersionIdPart()))),
        "Resource.id",
        "its form");
  }

  @Override
  public Resource resource() {
    return current;
  }

  @Override
  public boolean isSelfContained() {
    BundleLinks links = bundleOf.get(current);
    return (links != null && links.isSelfContained())
        || (current instanceof Bundle bundle && bundle.getType() != Bundle.BundleType.TRANSACTION);
  }

  @Override
  public void conform(Resource resource, Definition definition) {
    Doubt.unless(
        definition.type().equals(resource.fhirType()),
        definition.type(),
        "a profile of another type");
    if (asked.computeIfAbsent(resource, unused -> Sets.newIdentityHashSet()).add(definition)) {
      duties.add(new Duty(resource, definition));
      if (definition.isProfile()) {
        conform(resource, definitions.get(definition.base()));
      }
    }
  }

  @Override
  public void follow(Reference link, ElementRule rule, List<String> targets) {
    String text = link.getReference();
    Resource target = null;
    String type = link.getType();
    if (text == null) {
      Doubt.unless(
          link.getResource() == null, rule.id(), "a reference that only the encoder fills in");
    } else {
      String named = typeIn(text, rule);
      BundleLinks links = bundleOf.get(current);
      Doubt.unless(!(current instanceof Bundle), rule.id(), "a reference of the bundle's own");
      target = links == null ? null : links.follow(current, text).orElse(null);
      String found = target == null ? named : target.fhirType();
      Doubt.unless(
          (named == null || named.equals(found)) && (type == null || type.equals(found)),
          rule.id(),
          "two types for one target");
      type = target == null ? type : found;
    }
    // As in HAPI, the type in the text of a reference that leads nowhere is not checked.
    if (type == null || targets.isEmpty() || targets.contains(Definitions.CORE + "Resource")) {
      return;
    }
    if (!targets.contains(Definitions.CORE + type)) {
      Definition profile = profileFor(type, target, targets, rule);
      if (target != null) {
        conform(target, profile);
      }
    }
  }

  private static @Nullable String typeIn(String reference, ElementRule rule) {
    if (Primitives.UUID_URN.matcher(reference).matches()) {
      return null;
    }
    Matcher parts = BundleLinks.RESTFUL.matcher(reference);
    Doubt.unless(
        parts.matches()
            && !reference.contains("_history")
            && Fhir.context().getResourceTypes().contains(parts.group(2)),
        rule.id(),
        "the form of a reference");
    return parts.group(2);
  }

  /** Any of them would do. Only one is tried, and by choice one that the target declares. */
  private Definition profileFor(
      String type, @Nullable Resource target, List<String> targets, ElementRule rule) {
    Definition chosen = null;
    for (String url : targets) {
      if (!url.startsWith(Definitions.CORE)
          || !Character.isUpperCase(url.charAt(Definitions.CORE.length()))) {
        Definition profile = definitions.get(url);
        if (profile.type().equals(type)
            && (chosen == null || (target != null && target.getMeta().hasProfile(url)))) {
          chosen = profile;
        }
      }
    }
    if (chosen == null) {
      throw new Doubt(rule.id(), "the type of its target");
    }
    return chosen;
  }
}
