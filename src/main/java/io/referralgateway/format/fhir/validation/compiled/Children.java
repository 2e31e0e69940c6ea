package io.referralgateway.format.fhir.validation.compiled;

import java.util.ArrayList;
import java.util.List;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.PrimitiveType;
import org.jspecify.annotations.Nullable;

/** The values of an element that its JSON will have. HAPI's getters leave empty ones behind. */
final class Children {
  private Children() {}

  /** A choice is named without its {@code [x]}. A name that the owner lacks is an error. */
  static List<Base> of(Base owner, String name) {
    return written(owner.getProperty(name.hashCode(), name, true));
  }

  static List<Base> written(Base @Nullable [] values) {
    if (values == null || values.length == 0) {
      return List.of();
    }
    List<Base> written = new ArrayList<>(values.length);
    for (Base value : values) {
      if (value != null && (!value.isEmpty() || isOnlySpace(value))) {
        written.add(value);
      }
    }
    return written;
  }

  /** HAPI calls such a value empty, and yet writes it. */
  private static boolean isOnlySpace(Base value) {
    return value instanceof PrimitiveType<?> primitive
        && (StringUtils.isNotEmpty(primitive.getValueAsString()) || primitive.getId() != null);
  }
}
