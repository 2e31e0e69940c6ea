package io.referralgateway.format.fhir.validation.compiled;

import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.Base;

/** Sorts an element's values into its slices. Where HAPI might sort otherwise, there is a doubt. */
final class Slices {
  private Slices() {}

  static Optional<ElementRule> of(ElementRule sliced, Base value, Terminology terminology) {
    ElementRule found = null;
    for (ElementRule slice : sliced.slices()) {
      if (sliced.discriminators().stream()
          .allMatch(each -> fits(slice, each, value, terminology))) {
        Doubt.unless(found == null, slice.id(), "a value in two slices");
        found = slice;
      }
    }
    return Optional.ofNullable(found);
  }

  private static boolean fits(
      ElementRule slice,
      ElementRule.Discriminator discriminator,
      Base value,
      Terminology terminology) {
    ElementRule rule = slice;
    List<Base> values = List.of(value);
    for (String name : discriminator.path()) {
      rule =
          rule.child(name).orElseThrow(() -> new Doubt(slice.id(), "no rule for a discriminator"));
      values = values.stream().flatMap(owner -> Children.of(owner, name).stream()).toList();
    }
    return discriminator.byType() ? hasType(rule, values) : hasValue(rule, values, terminology);
  }

  private static boolean hasType(ElementRule rule, List<Base> values) {
    Doubt.unless(!rule.types().isEmpty(), rule.id(), "no type for a discriminator");
    return values.stream().anyMatch(value -> rule.typeOf(value).isPresent());
  }

  private static boolean hasValue(ElementRule rule, List<Base> values, Terminology terminology) {
    ExpectedValue expected = rule.expected();
    if (expected != null) {
      boolean matches = values.stream().anyMatch(expected::matches);
      Doubt.unless(
          matches || values.stream().noneMatch(expected::resembles),
          rule.id(),
          "a value that nearly matches");
      return matches;
    }
    Binding binding = rule.binding();
    if (binding == null || !binding.isRequired()) {
      throw new Doubt(rule.id(), "no value for a discriminator");
    }
    String valueSet = binding.valueSet();
    boolean member = values.stream().anyMatch(value -> terminology.isIn(valueSet, value));
    Doubt.unless(
        member || values.stream().allMatch(value -> terminology.isOutside(valueSet, value)),
        rule.id(),
        "a code that may be in the value set");
    return member;
  }
}
