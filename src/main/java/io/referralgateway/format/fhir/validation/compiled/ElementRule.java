package io.referralgateway.format.fhir.validation.compiled;

import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.fhirpath.ExpressionNode;
import org.hl7.fhir.r4.model.Base;
import org.jspecify.annotations.Nullable;

/**
 * What one definition says of an element, beyond what its base says.
 *
 * @param types empty where it leaves them as they are
 * @param sameAs the id of the element whose parts this one has
 */
record ElementRule(
    String id,
    String name,
    int min,
    int max,
    List<TypeRule> types,
    @Nullable ExpectedValue expected,
    @Nullable Binding binding,
    List<Invariant> invariants,
    List<ElementRule> children,
    List<Discriminator> discriminators,
    List<ElementRule> slices,
    @Nullable String sameAs) {

  record TypeRule(String code, @Nullable String profile, List<String> targets) {}

  record Invariant(String key, ExpressionNode expression) {}

  /** The path is empty for {@code $this}. */
  record Discriminator(boolean byType, List<String> path) {}

  /** The first of the types that the value is of. */
  Optional<TypeRule> typeOf(Base value) {
    for (TypeRule type : types) {
      if (type.code().equals(value.fhirType())) {
        return Optional.of(type);
      }
    }
    return Optional.empty();
  }

  Optional<ElementRule> child(String childName) {
    return children.stream().filter(child -> child.name.equals(childName)).findFirst();
  }

  void requireCount(int count) {
    Doubt.unless(count >= min && count <= max, id, "cardinality");
  }
}
