package io.referralgateway.format.fhir.validation.compiled;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import io.referralgateway.referral.content.ElementWalker;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.hl7.fhir.r4.model.CanonicalType;
import org.hl7.fhir.r4.model.ElementDefinition;
import org.hl7.fhir.r4.model.StructureDefinition;

/**
 * A StructureDefinition's differential as rules. A value conforms if it keeps these and the base's,
 * so no snapshot is needed.
 *
 * @param isProfile false for one of FHIR's own types, which lists all of its elements
 * @param contexts of an extension
 */
record Definition(
    String type, boolean isProfile, String base, List<String> contexts, ElementRule root) {

  /** The parts of an ElementDefinition that are compiled. With any other, there is a doubt. */
  private static final Set<String> UNDERSTOOD =
      Set.of(
          "path",
          "sliceName",
          "slicing",
          "min",
          "max",
          "contentReference",
          "type",
          "fixed",
          "pattern",
          "constraint",
          "binding");

  /** An element, which a differential may leave out if it says something of a part. */
  private static final class Node {
    private ElementDefinition stated = new ElementDefinition();
    private final Map<String, Node> children = new LinkedHashMap<>();
    private final Map<String, Node> slices = new LinkedHashMap<>();

    private Node at(String step) {
      int colon = step.indexOf(':');
      return colon < 0
          ? children.computeIfAbsent(step, unused -> new Node())
          : at(step.substring(0, colon))
              .slices
              .computeIfAbsent(step.substring(colon + 1), unused -> new Node());
    }
  }

  static Definition compile(StructureDefinition source) {
    Node root = new Node();
    for (ElementDefinition element : source.getDifferential().getElement()) {
      Node node = root;
      for (String step : Iterables.skip(Splitter.on('.').split(element.getId()), 1)) {
        node = node.at(step);
      }
      node.stated = element;
    }
    return new Definition(
        source.getType(),
        source.getDerivation() == StructureDefinition.TypeDerivationRule.CONSTRAINT,
        source.getBaseDefinition(),
        source.getContext().stream()
            .filter(
                context -> context.getType() == StructureDefinition.ExtensionContextType.ELEMENT)
            .map(StructureDefinition.StructureDefinitionContextComponent::getExpression)
            .toList(),
        rule(source.getType(), source.getType(), root));
  }

  /** The rule with this id, which has no slice in it. */
  ElementRule rule(String id) {
    ElementRule rule = root;
    for (String name : Iterables.skip(Splitter.on('.').split(id), 1)) {
      rule = rule.child(name).orElseThrow();
    }
    return rule;
  }

  private static ElementRule rule(String id, String name, Node node) {
    ElementDefinition stated = node.stated;
    Doubt.unless(
        ElementWalker.populated(stated).stream().allMatch(part -> UNDERSTOOD.contains(part.name())),
        id,
        "a kind of rule that is not compiled");
    return new ElementRule(
        id,
        name.replace("[x]", ""),
        stated.getMin(),
        !stated.hasMax() || stated.getMax().equals("*")
            ? Integer.MAX_VALUE
            : Integer.parseInt(stated.getMax()),
        stated.getType().stream().map(type -> type(id, type)).toList(),
        stated.hasFixed()
            ? ExpectedValue.of(stated.getFixed(), true)
            : stated.hasPattern() ? ExpectedValue.of(stated.getPattern(), false) : null,
        Binding.of(stated.getBinding()),
        stated.getConstraint().stream()
            .map(
                each ->
                    new ElementRule.Invariant(
                        each.getKey(), new Invariants().parse(each.getExpression())))
            .toList(),
        node.children.entrySet().stream()
            .map(child -> rule(id + "." + child.getKey(), child.getKey(), child.getValue()))
            .toList(),
        node.slices.isEmpty() ? List.of() : discriminators(id, stated.getSlicing()),
        node.slices.entrySet().stream()
            .map(slice -> rule(id + ":" + slice.getKey(), name, slice.getValue()))
            .toList(),
        stated.hasContentReference() ? stated.getContentReference().substring(1) : null);
  }

  private static ElementRule.TypeRule type(String id, ElementDefinition.TypeRefComponent type) {
    Doubt.unless(
        type.getProfile().size() <= 1 && !type.hasAggregation(), id, "a choice of profiles");
    return new ElementRule.TypeRule(
        type.getCode(),
        type.hasProfile() ? type.getProfile().get(0).getValue() : null,
        type.getTargetProfile().stream().map(CanonicalType::getValue).toList());
  }

  private static List<ElementRule.Discriminator> discriminators(
      String id, ElementDefinition.ElementDefinitionSlicingComponent slicing) {
    Doubt.unless(
        slicing.hasDiscriminator()
            && slicing.getRules() == ElementDefinition.SlicingRules.OPEN
            && !slicing.getOrdered()
            && slicing.getDiscriminator().stream()
                .allMatch(each -> each.getType().toCode().matches("type|value|pattern")),
        id,
        "a kind of slicing that is not compiled");
    return slicing.getDiscriminator().stream()
        .map(
            each ->
                new ElementRule.Discriminator(
                    each.getType() == ElementDefinition.DiscriminatorType.TYPE,
                    each.getPath().equals("$this")
                        ? List.of()
                        : Splitter.on('.').splitToList(each.getPath())))
        .toList();
  }
}
