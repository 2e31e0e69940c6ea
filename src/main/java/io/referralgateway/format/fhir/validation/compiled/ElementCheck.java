package io.referralgateway.format.fhir.validation.compiled;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.instance.model.api.IBaseHasModifierExtensions;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.DomainResource;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Narrative;
import org.hl7.fhir.r4.model.PrimitiveType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/** Checks the elements of a resource against one definition. */
final class ElementCheck {
  /** What lies outside the element at hand. */
  interface Surroundings {
    Resource resource();

    /** Whether HAPI would take a URI here for a link to an entry. */
    boolean isSelfContained();

    void conform(Resource resource, Definition definition);

    void follow(Reference link, ElementRule rule, List<String> targets);
  }

  private final Definitions definitions;
  private final Terminology terminology;
  private final Surroundings surroundings;
  private final Invariants invariants = new Invariants();

  ElementCheck(Definitions definitions, Terminology terminology, Surroundings surroundings) {
    this.definitions = definitions;
    this.terminology = terminology;
    this.surroundings = surroundings;
  }

  void resource(Resource resource, Definition definition) {
    if (!definition.isProfile()) {
      commonParts(resource);
    }
    apply(definition, definition.root(), resource);
  }

  private void commonParts(Resource resource) {
    String type = resource.fhirType();
    Doubt.unless(
        Children.of(resource, "implicitRules").isEmpty()
            && Children.of(resource, "language").isEmpty(),
        type,
        "implicitRules or a language");
    if (resource.hasMeta()) {
      dataType(resource.getMeta(), "Meta", "Resource.meta");
    }
    if (resource instanceof DomainResource domain) {
      Doubt.unless(
          !domain.hasContained() && !domain.hasModifierExtension(),
          type,
          "a contained resource or a modifier extension");
      if (domain.hasText()) {
        dataType(domain.getText(), "Narrative", "DomainResource.text");
      }
      extensions(domain, type, "Resource");
    }
  }

  /** All that the rule says of one value, but its type. */
  private void apply(Definition definition, ElementRule rule, Base value) {
    ExpectedValue expected = rule.expected();
    Doubt.unless(
        expected == null || expected.matches(value), rule.id(), "a fixed value or a pattern");
    Binding binding = rule.binding();
    Doubt.unless(binding == null || binding.allows(value, terminology), rule.id(), "its binding");
    invariants.require(rule, value, surroundings.resource());
    for (ElementRule child : rule.children()) {
      List<Base> values = Children.of(value, child.name());
      child.requireCount(values.size());
      for (Base each : values) {
        value(definition, child, each);
      }
      if (!child.slices().isEmpty()) {
        slices(definition, child, values);
      }
    }
  }

  private void slices(Definition definition, ElementRule sliced, List<Base> values) {
    List<String> filled = new ArrayList<>();
    for (Base value : values) {
      Slices.of(sliced, value, terminology)
          .ifPresent(
              slice -> {
                filled.add(slice.id());
                value(definition, slice, value);
              });
    }
    sliced.slices().forEach(slice -> slice.requireCount(Collections.frequency(filled, slice.id())));
  }

  private void value(Definition definition, ElementRule rule, Base value) {
    String sameAs = rule.sameAs();
    if (sameAs != null) {
      value(definition, definition.rule(sameAs), value);
    } else if (!rule.types().isEmpty()) {
      // Where FHIR gives an element one type, it is written as that, whatever its class.
      ElementRule.TypeRule type =
          !definition.isProfile() && rule.types().size() == 1
              ? rule.types().get(0)
              : rule.typeOf(value).orElseThrow(() -> new Doubt(rule.id(), "its type"));
      if (!definition.isProfile() && value instanceof Element element) {
        dataType(element, type.code(), rule.id());
      }
      if (value instanceof Reference link) {
        surroundings.follow(link, rule, type.targets());
      }
      String profile = type.profile();
      if (profile != null && value instanceof Resource entry) {
        surroundings.conform(entry, definitions.get(profile));
      } else if (profile != null) {
        profile(definitions.get(profile), value);
      }
    }
    apply(definition, rule, value);
  }

  private void profile(Definition profile, Base value) {
    for (Definition layer = profile; layer.isProfile(); layer = definitions.get(layer.base())) {
      Doubt.unless(
          layer.type().equals(value.fhirType()), layer.type(), "a profile of another type");
      apply(layer, layer.root(), value);
    }
  }

  private void dataType(Element value, String type, String place) {
    Doubt.unless(
        Children.of(value, "id").isEmpty()
            && !(value instanceof IBaseHasModifierExtensions modified
                && modified.hasModifierExtension()),
        place,
        "an id or a modifier extension");
    if (value.hasExtension() && !(value instanceof Extension)) {
      extensions(value, place, type);
    }
    if (value instanceof PrimitiveType<?> primitive) {
      primitive(primitive, type, place);
    } else if (value instanceof Narrative narrative) {
      DataTypes.require(narrative);
    } else if (!type.endsWith("Element")) {
      DataTypes.require(value, place, terminology);
      for (Definition layer : Definitions.ofType(type)) {
        apply(layer, layer.root(), value);
      }
    }
  }

  private void primitive(PrimitiveType<?> value, String type, String place) {
    if (value.hasExtension() && value.getValueAsString() == null) {
      return;
    }
    Doubt.unless(Primitives.isValid(type, value), place, "the form of its value");
    Doubt.unless(
        !(type.equals("uri") || type.equals("url"))
            || place.equals("Extension.url")
            || Primitives.ABSOLUTE.matcher(value.getValueAsString()).matches()
            || (!place.endsWith(".system") && !surroundings.isSelfContained()),
        place,
        "a relative URI");
  }

  private void extensions(Base owner, String place, String type) {
    for (Base value : Children.of(owner, "extension")) {
      Extension extension = (Extension) value;
      Optional<Definition> definition = definitions.find(extension.getUrl());
      definition.ifPresent(
          found ->
              Doubt.unless(
                  found.contexts().stream()
                      .anyMatch(
                          context ->
                              context.equals("Element")
                                  || context.equals(place)
                                  || context.equals(type)),
                  place,
                  "an extension's context"));
      extension(extension, definition.map(Definition::root).orElse(null), place);
      definition.ifPresent(found -> profile(found, extension));
    }
  }

  /** A part of a known extension must be one of its slices. */
  private void extension(Extension extension, @Nullable ElementRule rule, String place) {
    Doubt.unless(
        !extension.getUrlElement().hasExtension()
            && (extension.getValue() == null || !extension.hasExtension()),
        place,
        "the form of an extension");
    dataType(extension, "Extension", place);
    for (Base value : Children.of(extension, "extension")) {
      Extension part = (Extension) value;
      Doubt.unless(part.getUrl().matches("[\\w-]+"), place, "an extension on an extension");
      extension(
          part,
          rule == null
              ? null
              : rule.child("extension")
                  .flatMap(parts -> Slices.of(parts, part, terminology))
                  .orElseThrow(() -> new Doubt(place, "an unknown part of an extension")),
          place);
    }
  }
}
