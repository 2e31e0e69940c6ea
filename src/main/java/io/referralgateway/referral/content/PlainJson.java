package io.referralgateway.referral.content;

import static java.util.Objects.requireNonNullElse;

import ca.uhn.fhir.context.BaseRuntimeChildDefinition;
import ca.uhn.fhir.context.BaseRuntimeElementCompositeDefinition;
import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.instance.model.api.IBase;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.DecimalType;
import org.hl7.fhir.r4.model.DomainResource;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.Meta;
import org.hl7.fhir.r4.model.Narrative;
import org.hl7.fhir.r4.model.PrimitiveType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.utilities.xhtml.XhtmlNode;

/**
 * The very text that HAPI's JSON encoder gives, several times as fast, for a resource in which that
 * encoder would mend or fill in nothing. A referral is encoded four times on its way.
 */
final class PlainJson {
  private record Child(
      BaseRuntimeChildDefinition definition, String name, boolean repeats, boolean isChoice) {}

  private static final ClassValue<List<Child>> CHILDREN =
      new ClassValue<>() {
        @Override
        protected List<Child> computeValue(Class<?> type) {
          return ((BaseRuntimeElementCompositeDefinition<?>)
                  Fhir.context().getElementDefinition(type.asSubclass(IBase.class)))
              .getChildren().stream()
                  .filter(
                      child ->
                          !child.getElementName().equals("id")
                              && !child.getElementName().equals("contained"))
                  .map(
                      child ->
                          new Child(
                              child,
                              child.getElementName(),
                              child.getMax() != 1,
                              !child.getValidChildNames().contains(child.getElementName())))
                  .sorted(
                      Comparator.comparing(
                          child -> !(type == Extension.class && child.name().equals("url"))))
                  .toList();
        }
      };

  private final StringBuilder text = new StringBuilder(2048);
  private boolean plain = true;

  private PlainJson() {}

  /** Empty for a resource that is left to HAPI. */
  static Optional<String> of(Resource resource) {
    PlainJson json = new PlainJson();
    json.resource(resource);
    return json.plain ? Optional.of(json.text.toString()) : Optional.empty();
  }

  private void resource(Resource resource) {
    text.append("{\"resourceType\":\"").append(resource.fhirType()).append('"');
    IdType id = resource.getIdElement();
    if (id.getValue() != null) {
      plain &=
          id.hasIdPart()
              && !id.hasVersionIdPart()
              && !id.getValue().startsWith("urn:")
              && !id.isLocal();
      name("id");
      quote(requireNonNullElse(id.getIdPart(), ""));
    }
    plain &=
        !id.hasExtension()
            && id.getId() == null
            && !(resource instanceof DomainResource domain && domain.hasContained());
    children(resource);
    text.append('}');
  }

  private void children(Base owner) {
    for (Child child : CHILDREN.get(owner.getClass())) {
      List<IBase> values = child.definition().getAccessor().getValues(owner);
      if (values.isEmpty() || !plain) {
        continue;
      }
      if (child.repeats()) {
        list(child.name(), values);
      } else {
        IBase value = values.get(0);
        String name =
            child.isChoice()
                ? child.definition().getChildNameByDatatype(value.getClass())
                : child.name();
        plain &= name != null;
        single(String.valueOf(name), value);
      }
    }
  }

  private void single(String name, IBase value) {
    int start = text.length();
    name(name);
    if (!value(value)) {
      text.setLength(start);
    }
    if (value instanceof PrimitiveType<?> primitive && primitive.hasExtension()) {
      plain &= !primitive.isEmpty();
      name("_" + name);
      text.append('{');
      list("extension", primitive.getExtension());
      text.append('}');
    }
  }

  private void list(String name, List<? extends IBase> values) {
    int start = text.length();
    name(name);
    text.append('[');
    int first = text.length();
    for (IBase value : values) {
      int before = text.length();
      text.append(before > first ? "," : "");
      plain &= !(value instanceof PrimitiveType<?> primitive && primitive.hasExtension());
      if (value == null || !value(value)) {
        text.setLength(before);
      }
    }
    if (text.length() == first) {
      text.setLength(start);
    } else {
      text.append(']');
    }
  }

  /** False if there was nothing to write. */
  private boolean value(IBase value) {
    if (value instanceof Resource resource) {
      plain &= !resource.isEmpty();
      resource(resource);
      return true;
    }
    if (value instanceof XhtmlNode markup) {
      if (!markup.isEmpty()) {
        quote(markup.getValueAsString());
      }
      return !markup.isEmpty();
    }
    Element element = (Element) value;
    plain &= isPlain(element);
    if (element instanceof PrimitiveType<?> primitive) {
      plain &= primitive.getId() == null;
      return primitive(primitive);
    }
    int start = text.append('{').length();
    if (element.getId() != null) {
      plain &=
          !(element instanceof Extension
                  || element instanceof Meta
                  || element instanceof Reference
                  || element instanceof Narrative)
              && !element.getIdElement().hasExtension()
              && element.getIdElement().getId() == null;
      single("id", element.getIdElement());
    }
    children(element);
    boolean written = text.append('}').length() > start + 1;
    plain &= written || element.isEmpty();
    return written;
  }

  private boolean primitive(PrimitiveType<?> primitive) {
    String value = primitive.getValueAsString();
    if (value == null) {
      plain &= primitive.getValue() == null;
      return false;
    }
    plain &= !value.isBlank() && primitive.getValue() != null;
    if (primitive instanceof BooleanType || primitive instanceof IntegerType) {
      text.append(primitive.getValue());
    } else if (primitive instanceof DecimalType) {
      text.append(value);
    } else {
      quote(value);
    }
    return true;
  }

  private static boolean isPlain(Element element) {
    if (element instanceof Reference link) {
      String target = link.getReference();
      return target == null
          ? link.getResource() == null
          : target.startsWith("urn:uuid:")
              || (link.getReferenceElement() instanceof IdType id
                  && id.hasResourceType()
                  && id.hasIdPart());
    }
    if (element instanceof Extension extension) {
      return extension.getUrl() != null
          && !(extension.getValue() instanceof Extension)
          && !extension.getUrlElement().hasExtension()
          && (extension.getValue() == null
              ? extension.hasExtension()
              : extension.hasValue() && !extension.hasExtension());
    }
    return !(element instanceof Meta meta)
        || (!(meta.hasVersionIdElement() && meta.getVersionIdElement().hasExtension())
            && (!meta.hasTag() || meta.getTag().stream().allMatch(label -> label.getCode() != null))
            && (!meta.hasSecurity()
                || meta.getSecurity().stream().allMatch(label -> label.getCode() != null)));
  }

  private void name(String name) {
    text.append(text.charAt(text.length() - 1) == '{' ? "\"" : ",\"").append(name).append("\":");
  }

  private void quote(String value) {
    JsonStringEncoder.getInstance().quoteAsString(value, text.append('"'));
    text.append('"');
  }
}
