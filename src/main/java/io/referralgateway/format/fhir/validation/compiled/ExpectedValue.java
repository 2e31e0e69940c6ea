package io.referralgateway.format.fhir.validation.compiled;

import static java.util.stream.Collectors.toMap;

import io.referralgateway.referral.content.ElementWalker;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiPredicate;
import org.hl7.fhir.r4.model.Base;
import org.jspecify.annotations.Nullable;

/**
 * A profile's fixed value or pattern.
 *
 * @param text that of a primitive, and else null
 * @param fixed whether a value may have no more than this
 */
record ExpectedValue(@Nullable String text, Map<String, List<ExpectedValue>> parts, boolean fixed) {
  static ExpectedValue of(Base value, boolean fixed) {
    return new ExpectedValue(
        value.primitiveValue(),
        ElementWalker.populated(value).stream()
            .collect(
                toMap(
                    ElementWalker.Populated::name,
                    part -> part.values().stream().map(each -> of(each, fixed)).toList())),
        fixed);
  }

  boolean matches(Base value) {
    if (!Objects.equals(text, value.primitiveValue())
        || ((fixed || text != null) && !hasNoMore(value))) {
      return false;
    }
    return parts.entrySet().stream().allMatch(part -> isIn(value, part, ExpectedValue::matches));
  }

  /** Whether the value has the same codes, whatever else differs. */
  boolean resembles(Base value) {
    return Objects.equals(text, value.primitiveValue())
        && parts.entrySet().stream()
            .allMatch(
                part ->
                    part.getKey().equals("display") || isIn(value, part, ExpectedValue::resembles));
  }

  private boolean hasNoMore(Base value) {
    return ElementWalker.populated(value).stream()
        .allMatch(
            part -> parts.getOrDefault(part.name(), List.of()).size() == part.values().size());
  }

  private static boolean isIn(
      Base owner,
      Map.Entry<String, List<ExpectedValue>> part,
      BiPredicate<ExpectedValue, Base> test) {
    List<Base> values = Children.of(owner, part.getKey());
    return part.getValue().stream()
        .allMatch(expected -> values.stream().anyMatch(value -> test.test(expected, value)));
  }
}
