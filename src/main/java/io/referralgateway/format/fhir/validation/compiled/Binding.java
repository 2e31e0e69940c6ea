package io.referralgateway.format.fhir.validation.compiled;

import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.ElementDefinition;
import org.hl7.fhir.r4.model.Enumerations;
import org.jspecify.annotations.Nullable;

/**
 * A binding, as far as it can give an error.
 *
 * @param hasMaximum whether it also names a widest value set. Being in its own is then enough.
 */
record Binding(String valueSet, Enumerations.BindingStrength strength, boolean hasMaximum) {
  static @Nullable Binding of(ElementDefinition.ElementDefinitionBindingComponent stated) {
    return stated.hasValueSet()
        ? new Binding(
            StringUtils.substringBefore(stated.getValueSet(), '|'),
            stated.getStrength(),
            stated.hasExtension(CoreDigest.MAX_VALUE_SET))
        : null;
  }

  boolean isRequired() {
    return strength == Enumerations.BindingStrength.REQUIRED;
  }

  /**
   * HAPI guesses the system of a bare code, and refuses one that is not in it under any strength.
   */
  boolean allows(Base value, Terminology terminology) {
    boolean exempt =
        value.isPrimitive()
            ? !isRequired() && value.primitiveValue() == null
            : !isRequired()
                && (!hasMaximum
                    || (strength == Enumerations.BindingStrength.PREFERRED
                        && value instanceof CodeableConcept concept
                        && !concept.hasCoding()));
    return exempt || terminology.isIn(valueSet, value);
  }
}
