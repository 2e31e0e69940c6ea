package io.referralgateway.referral.clinical;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Base64BinaryType;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Type;

/**
 * Tracks which elements a writer has carried. Every other element is reported as left out, so one
 * that nobody thought of is not lost in silence.
 */
public final class CarriedElements {
  /** These are about a resource's life on its sender's server, and are never carried. */
  static final Set<String> TECHNICAL = Set.of("meta", "text", "contained", "language");

  private static final Set<String> EXTENSIONS = Set.of("extension", "modifierExtension", "meta");

  private final Set<Base> carried = Collections.newSetFromMap(new IdentityHashMap<>());

  @CanIgnoreReturnValue
  public <T extends Base> T carry(T value) {
    carried.add(value);
    return value;
  }

  @CanIgnoreReturnValue
  public <T extends Base> List<T> carryAll(List<T> values) {
    carried.addAll(values);
    return values;
  }

  /** Counts every value of these elements as carried. */
  public void carry(Base owner, String... elements) {
    carried.addAll(ElementWalker.values(owner, elements));
  }

  public boolean has(Base value) {
    return carried.contains(value);
  }

  /** The elements of a resource with those of their values that are not carried. */
  public List<ElementWalker.Populated> open(Resource resource) {
    return carried.contains(resource)
        ? List.of()
        : ElementWalker.populated(resource).stream()
            .filter(element -> !TECHNICAL.contains(element.name()))
            .map(
                element ->
                    new ElementWalker.Populated(
                        element.name(), element.values().stream().filter(this::isOpen).toList()))
            .filter(element -> !element.values().isEmpty())
            .toList();
  }

  /** The paths of all that is not carried, such as {@code Practitioner.gender}, each once. */
  public Set<String> leftOut(List<? extends Resource> resources) {
    Set<String> paths = new LinkedHashSet<>();
    for (Resource resource : resources) {
      open(resource).forEach(element -> paths.add(resource.fhirType() + "." + element.name()));
      for (ElementWalker.Populated element : ElementWalker.populated(resource)) {
        List<Type> within = new ArrayList<>();
        element.values().forEach(value -> within.addAll(ElementWalker.within(value, Type.class)));
        if (!EXTENSIONS.contains(element.name())
            && within.stream().anyMatch(CarriedElements::isExtended)) {
          paths.add(resource.fhirType() + "." + element.name() + ".extension");
        }
        if (hasLooseBytes(within)) {
          paths.add(resource.fhirType() + "." + element.name() + " (its binary data)");
        }
      }
    }
    return paths;
  }

  public static void report(String place, Set<String> paths, Remarks remarks) {
    if (!paths.isEmpty()) {
      remarks.add(place, String.join(", ", paths));
    }
  }

  /** A mark that a value is absent is nothing to carry. */
  private boolean isOpen(Base value) {
    return !carried.contains(value)
        && !(value instanceof Element element
            && element.hasExtension(AbsentValue.URL)
            && !element.hasPrimitiveValue()
            && ElementWalker.populated(element).size() == 1);
  }

  /** A value is carried as a whole, which leaves out what is added to it. */
  private static boolean isExtended(Type value) {
    return !(value instanceof Extension)
        && value.hasExtension()
        && value.getExtension().stream().anyMatch(each -> !AbsentValue.URL.equals(each.getUrl()));
  }

  /** Bytes have no words, and only an attachment goes as a file. */
  private static boolean hasLooseBytes(List<Type> values) {
    int loose = 0;
    for (Type value : values) {
      if (value instanceof Base64BinaryType) {
        loose++;
      } else if (value instanceof Attachment) {
        loose -= ElementWalker.within(value, Base64BinaryType.class).size();
      }
    }
    return loose > 0;
  }
}
