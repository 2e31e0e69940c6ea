package io.referralgateway.format.fhir.validation;

import java.util.function.Supplier;
import org.hl7.fhir.r5.model.StructureDefinition;

/**
 * A StructureDefinition whose elements are fetched only if somebody looks at them. The validator
 * lists every definition to learn its name and kind, and then uses a few dozen.
 */
final class LazyStructureDefinition extends StructureDefinition {
  private static final long serialVersionUID = 1;

  private final transient Supplier<StructureDefinition> whole;

  LazyStructureDefinition(StructureDefinition heading, Supplier<StructureDefinition> whole) {
    heading.copyValues(this);
    setSourcePackage(heading.getSourcePackage());
    this.whole = whole;
  }

  @Override
  public boolean hasSnapshot() {
    return true;
  }

  @Override
  public StructureDefinitionSnapshotComponent getSnapshot() {
    return whole.get().getSnapshot();
  }

  @Override
  public boolean hasDifferential() {
    return whole.get().hasDifferential();
  }

  @Override
  public StructureDefinitionDifferentialComponent getDifferential() {
    return whole.get().getDifferential();
  }

  @Override
  public StructureDefinition copy() {
    return whole.get().copy();
  }
}
