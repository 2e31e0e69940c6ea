package io.referralgateway.format.fhir.validation;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.content.Fhir;
import java.util.List;
import java.util.Set;
import org.hl7.fhir.r4.model.CanonicalType;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.ElementDefinition;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.StructureDefinition;
import org.hl7.fhir.r4.model.UriType;

/** Builds a StructureDefinition from a profile in a definitions file. HAPI adds the snapshot. */
final class DifferentialBuilder {
  private static final String CORE = "http://hl7.org/fhir/StructureDefinition/";

  private final String canonical;
  private final String id;
  private final DefinitionsNode profile;

  DifferentialBuilder(String canonical, String id, DefinitionsNode profile) {
    this.canonical = canonical;
    this.id = id;
    this.profile = profile;
  }

  StructureDefinition build() {
    String type = profile.text("type");
    StructureDefinition definition =
        new StructureDefinition()
            .setUrl(url(id))
            .setName(id.replace('-', '_'))
            .setStatus(Enumerations.PublicationStatus.ACTIVE)
            .setPublisher("Referral Gateway's restatement; the published guide is the authority")
            .setFhirVersion(Enumerations.FHIRVersion._4_0_1)
            .setKind(
                Fhir.context().getResourceTypes().contains(type)
                    ? StructureDefinition.StructureDefinitionKind.RESOURCE
                    : StructureDefinition.StructureDefinitionKind.COMPLEXTYPE)
            .setAbstract(false)
            .setType(type)
            .setBaseDefinition(url(profile.list("base").stream().findFirst().orElse(type)))
            .setDerivation(StructureDefinition.TypeDerivationRule.CONSTRAINT);
    definition.setId(id);
    profile
        .list("context")
        .forEach(
            context ->
                definition
                    .addContext()
                    .setType(StructureDefinition.ExtensionContextType.ELEMENT)
                    .setExpression(context));
    ElementDefinition root = element(definition, type);
    addInvariants(root, profile.section("invariants"));
    if (!profile.list("systems").isEmpty()) {
      addInvariant(
          root,
          id,
          profile.list("systems").stream()
              .map(system -> "system = '" + system + "'")
              .collect(joining(" or ", "coding.where(code.exists() and (", ")).exists()")));
    }
    DefinitionsNode elements = profile.section("elements");
    for (String path : elements.keys()) {
      ElementDefinition element = element(definition, type + "." + path);
      elements.section(path).keys().forEach(rule -> apply(rule, elements.section(path), element));
    }
    return definition;
  }

  private static ElementDefinition element(StructureDefinition definition, String elementId) {
    ElementDefinition element =
        definition.getDifferential().addElement().setPath(elementId.replaceAll(":[^.]+", ""));
    element.setId(elementId);
    String last = elementId.substring(elementId.lastIndexOf('.') + 1);
    return last.contains(":")
        ? element.setSliceName(last.substring(last.indexOf(':') + 1))
        : element;
  }

  private void apply(String rule, DefinitionsNode rules, ElementDefinition element) {
    String value = rules.text(rule);
    switch (rule) {
      case "min" -> element.setMin(Integer.parseInt(value));
      case "max" -> element.setMax(value);
      case "types" -> rules.list(rule).forEach(code -> type(element, code));
      case "targets" ->
          rules
              .list(rule)
              .forEach(target -> type(element, "Reference").addTargetProfile(url(target)));
      case "profile" -> element.getTypeFirstRep().addProfile(url(value));
      case "slice-by" -> rules.list(rule).forEach(discriminator -> slice(element, discriminator));
      case "fixed-code" -> element.setFixed(new CodeType(value));
      case "fixed-uri" -> element.setFixed(new UriType(value));
      case "fixed-profile" -> element.setFixed(new CanonicalType(url(value)));

      case "code" -> element.setPattern(new CodeType(value));
      case "uri" -> element.setPattern(new UriType(value));
      case "coding" -> element.setPattern(coding(rules.list(rule)));
      case "concept" -> element.setPattern(new CodeableConcept(coding(rules.list(rule))));
      case "identifier-system" -> element.setPattern(new Identifier().setSystem(value));
      case "fixed-coding" -> element.setFixed(coding(rules.list(rule)));
      case "fixed-concept" -> element.setFixed(new CodeableConcept(coding(rules.list(rule))));
      case "extensible" ->
          element
              .getBinding()
              .setStrength(Enumerations.BindingStrength.EXTENSIBLE)
              .setValueSet(canonical + "/ValueSet/" + value);
      case "required" ->
          element
              .getBinding()
              .setStrength(Enumerations.BindingStrength.REQUIRED)
              .setValueSet(canonical + "/ValueSet/" + value);
      case "invariants" -> addInvariants(element, rules.section(rule));
      default -> throw new IllegalStateException(id + " has the unknown rule " + rule);
    }
  }

  private static ElementDefinition.TypeRefComponent type(ElementDefinition element, String code) {
    return element.getType().stream()
        .filter(type -> code.equals(type.getCode()))
        .findFirst()
        .orElseGet(() -> element.addType().setCode(code));
  }

  private static void slice(ElementDefinition element, String discriminator) {
    int colon = discriminator.indexOf(':');
    element
        .getSlicing()
        .setRules(ElementDefinition.SlicingRules.OPEN)
        .addDiscriminator()
        .setType(ElementDefinition.DiscriminatorType.fromCode(discriminator.substring(0, colon)))
        .setPath(discriminator.substring(colon + 1));
  }

  /** From the system, the code and, where the profile demands it, the display. */
  private static Coding coding(List<String> parts) {
    return new Coding(parts.get(0), parts.get(1), parts.size() > 2 ? parts.get(2) : null);
  }

  private static void addInvariants(ElementDefinition element, DefinitionsNode invariants) {
    invariants.keys().forEach(key -> addInvariant(element, key, invariants.text(key)));
  }

  private static void addInvariant(ElementDefinition element, String key, String expression) {
    element
        .addConstraint()
        .setKey(key)
        .setSeverity(ElementDefinition.ConstraintSeverity.ERROR)
        .setHuman(expression)
        .setExpression(expression);
  }

  /**
   * A name is a URL, a US Core profile, a type of FHIR itself, or else a profile of this file's
   * guide.
   */
  private String url(String name) {
    if (name.startsWith("http")) {
      return name;
    }
    if (name.startsWith("us-core-")) {
      return "http://hl7.org/fhir/us/core/StructureDefinition/" + name;
    }
    boolean core =
        name.equals("Resource")
            || Fhir.context().getResourceTypes().contains(name)
            || Set.of("Extension", "Reference", "CodeableConcept").contains(name);
    return core ? CORE + name : canonical + "/StructureDefinition/" + name;
  }
}
