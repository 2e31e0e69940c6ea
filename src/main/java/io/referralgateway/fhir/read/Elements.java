package io.referralgateway.fhir.read;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/** Walks a resource. */
final class Elements {
  private Elements() {}

  /** Visits an element and then all within it, but no other resource. The visitor may change it. */
  static void each(Base element, Consumer<Base> visitor) {
    visitor.accept(element);
    element.children().stream()
        .flatMap(child -> List.copyOf(child.getValues()).stream())
        .filter(value -> !(value instanceof Resource))
        .forEach(value -> each(value, visitor));
  }

  static List<Reference> references(Base element) {
    List<Reference> found = new ArrayList<>();
    each(
        element,
        inner -> {
          if (inner instanceof Reference reference && reference.getReference() != null) {
            found.add(reference);
          }
        });
    return found;
  }
}
