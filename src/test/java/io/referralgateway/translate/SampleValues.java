package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.context.BaseRuntimeChildDefinition;
import ca.uhn.fhir.context.BaseRuntimeElementDefinition;
import ca.uhn.fhir.context.RuntimeChildAny;
import ca.uhn.fhir.context.RuntimeChildChoiceDefinition;
import ca.uhn.fhir.context.RuntimeChildPrimitiveEnumerationDatatypeDefinition;
import io.referralgateway.referral.content.Fhir;
import java.util.Arrays;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Enumeration;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.PrimitiveType;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;

/** Values for any element, made from HAPI's definitions. Those with another {@code n} differ. */
final class SampleValues {
  private static final List<String> PLAIN =
      List.of(
          "active",
          "final",
          "completed",
          "current",
          "finished",
          "order",
          "official",
          "home",
          "work");

  private SampleValues() {}

  /**
   * One name for each type that the element may have. HAPI has further names for a reference's
   * targets.
   */
  static List<String> names(BaseRuntimeChildDefinition child) {
    if (!(child instanceof RuntimeChildChoiceDefinition choice)
        || child.getElementName().endsWith("xtension")) {
      return List.of(child.getElementName());
    }
    List<String> names =
        choice.getValidChildTypes().stream()
            .filter(type -> !Resource.class.isAssignableFrom(type))
            .map(choice::getChildNameByDatatype)
            .distinct()
            .sorted()
            .toList();
    return choice instanceof RuntimeChildAny
        ? names.stream()
            .filter(name -> name.matches("value(String|CodeableConcept|Quantity|Reference)"))
            .toList()
        : names;
  }

  static Base empty(BaseRuntimeChildDefinition child, String name) {
    return name.endsWith("xtension")
        ? new Extension()
        : (Base) child.getChildByName(name).newInstance(child.getInstanceConstructorArguments());
  }

  /** The codes that an element may have, the plain one first. */
  static List<String> codes(BaseRuntimeChildDefinition child) {
    if (child instanceof RuntimeChildPrimitiveEnumerationDatatypeDefinition coded) {
      Enumeration<?> sample = (Enumeration<?>) empty(child, child.getElementName());
      return Arrays.stream(coded.getBoundEnumType().getEnumConstants())
          .filter(each -> !each.name().equals("NULL"))
          .map(each -> codeOf(sample, each))
          .sorted(
              Comparator.comparing(
                  code -> PLAIN.contains(code) ? PLAIN.indexOf(code) : PLAIN.size()))
          .toList();
    }
    return switch (child.getElementName()) {
      case "clinicalStatus" ->
          List.of("active", "inactive", "resolved", "remission", "recurrence", "never-heard-of");
      case "verificationStatus" ->
          List.of(
              "confirmed",
              "unconfirmed",
              "provisional",
              "differential",
              "refuted",
              "entered-in-error",
              "never-heard-of");
      default -> List.of();
    };
  }

  @SuppressWarnings("unchecked") // The constant is of the sample's own type.
  private static <T extends Enum<?>> String codeOf(Enumeration<T> sample, Enum<?> constant) {
    return sample.getEnumFactory().toCode((T) constant);
  }

  static Base of(BaseRuntimeChildDefinition child, String name, int n) {
    Base value = empty(child, name);
    List<String> codes = codes(child);
    if (codes.isEmpty()) {
      return fill(value, child.getElementName(), n);
    }
    String code = codes.get(n % codes.size());
    if (value instanceof CodeableConcept concept) {
      return concept.addCoding(new Coding().setCode(code));
    }
    ((PrimitiveType<?>) value).setValueAsString(code);
    return value;
  }

  private static Base fill(Base value, String element, int n) {
    String word = element + n;
    if (value instanceof PrimitiveType<?> primitive) {
      primitive.setValueAsString(
          switch (value.fhirType()) {
            case "boolean" -> String.valueOf(element.equals("active") == (n == 0));
            case "integer", "positiveInt", "unsignedInt", "decimal" -> String.valueOf(n + 2);
            case "date", "dateTime" -> (element.equals("end") ? "209" : "201") + n + "-05-06";
            case "instant" -> "201" + n + "-05-06T07:08:09Z";
            case "time" -> "0" + n + ":15:00";
            case "uri", "url", "canonical" -> "https://values.example/" + word;
            case "base64Binary" -> Base64.getEncoder().encodeToString(word.getBytes(UTF_8));
            default ->
                element.equals("contentType") ? List.of("text/plain", "text/html").get(n) : word;
          });
      return value;
    }
    if (value instanceof Extension extension) {
      return extension.setUrl("https://values.example/mark").setValue(new StringType(word));
    }
    if (value instanceof CodeableConcept concept) {
      return concept.addCoding(new Coding("https://values.example/codes", word, word));
    }
    List<String> parts =
        switch (value.fhirType()) {
          case "Reference" -> List.of("display");
          case "Coding" -> List.of("code");
          case "Identifier", "Money" -> List.of("value");
          case "ContactPoint" -> List.of("system", "value");
          case "HumanName" -> List.of("family");
          case "Address" -> List.of("city");
          case "Dosage" -> List.of("text");
          case "Period" -> List.of("start");
          case "Range" -> List.of("low");
          case "Ratio" -> List.of("numerator", "denominator");
          case "Timing" -> List.of("event");
          case "Attachment" -> List.of("contentType", "data", "title");
          default -> value instanceof Quantity ? List.of("value", "unit") : List.of();
        };
    List<BaseRuntimeChildDefinition> children = children(value);
    List<BaseRuntimeChildDefinition> filled =
        children.stream()
            .filter(child -> child.getMin() > 0 || parts.contains(child.getElementName()))
            .toList();
    for (BaseRuntimeChildDefinition child :
        filled.isEmpty()
            ? children.stream()
                .filter(each -> !each.getElementName().matches("id|.*xtension"))
                .limit(1)
                .toList()
            : filled) {
      Base part = of(child, names(child).get(0), child.getElementName().equals("system") ? 0 : n);
      child
          .getMutator()
          .setValue(
              value,
              part instanceof StringType text && !(part instanceof CodeType)
                  ? text.setValue(word)
                  : part);
    }
    return value;
  }

  static List<BaseRuntimeChildDefinition> children(Base value) {
    BaseRuntimeElementDefinition<?> definition =
        value instanceof Resource resource
            ? Fhir.context().getResourceDefinition(resource)
            : Fhir.context().getElementDefinition(value.getClass());
    return value.isPrimitive() ? List.of() : definition.getChildren();
  }
}
