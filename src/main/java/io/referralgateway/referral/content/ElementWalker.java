package io.referralgateway.referral.content;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.PrimitiveType;
import org.hl7.fhir.r4.model.Property;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/** Walks a resource by HAPI's definitions, so that no element has to be named to be found. */
public final class ElementWalker {
  /** One element of a resource or of a part of it, with those of its values that have content. */
  public record Populated(String name, List<Base> values) {}

  private ElementWalker() {}

  /** Visits an element and then all within it, but no other resource. The visitor may change it. */
  public static void each(Base element, Consumer<Base> visitor) {
    visitor.accept(element);
    if (element instanceof PrimitiveType<?> primitive
        && !primitive.hasExtension()
        && !primitive.hasId()) {
      return; // Most elements are such, and HAPI takes long to list what they lack.
    }
    for (Property child : element.children()) {
      if (!child.getValues().isEmpty()) {
        for (Base value : child.getValues().toArray(new Base[0])) {
          if (!(value instanceof Resource)) {
            each(value, visitor);
          }
        }
      }
    }
  }

  public static <T> List<T> within(Base element, Class<T> type) {
    List<T> found = new ArrayList<>();
    each(
        element,
        inner -> {
          if (type.isInstance(inner)) {
            found.add(type.cast(inner));
          }
        });
    return found;
  }

  public static List<Reference> references(Base element) {
    return within(element, Reference.class).stream()
        .filter(link -> link.getReference() != null)
        .toList();
  }

  /** A choice such as {@code value[x]} is named without its brackets. */
  public static List<Populated> populated(Base owner) {
    List<Populated> found = new ArrayList<>();
    for (Property child : owner.children()) {
      if (child.hasValues() && !child.getName().equals("id")) {
        List<Base> values = new ArrayList<>();
        addValues(child, values);
        if (!values.isEmpty()) {
          found.add(new Populated(child.getName().replace("[x]", ""), values));
        }
      }
    }
    return found;
  }

  /**
   * The values with content of the elements of these names; none where the owner has no such
   * element.
   */
  public static List<Base> values(Base owner, String... names) {
    List<Base> found = new ArrayList<>();
    for (String name : names) {
      Property child = owner.getNamedProperty(name);
      if (child != null) {
        addValues(child, found);
      }
    }
    return Collections.unmodifiableList(found);
  }

  private static void addValues(Property child, List<Base> found) {
    for (Base value : child.getValues()) {
      if (value != null && !value.isEmpty()) {
        found.add(value);
      }
    }
  }

  /** Those values of these elements that are of one type. */
  public static <T> List<T> all(Resource resource, Class<T> type, String... elements) {
    return ImmutableList.copyOf(Iterables.filter(values(resource, elements), type));
  }
}
