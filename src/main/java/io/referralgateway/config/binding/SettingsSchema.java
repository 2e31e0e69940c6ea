package io.referralgateway.config.binding;

import com.google.common.base.Splitter;
import io.referralgateway.config.settings.ListenAddress;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.partner.Secret;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/**
 * The configuration's JSON Schema, made from the records that it is bound to. It allows what
 * Spring's binder allows: a variable in place of any value, one value in place of a list, and a key
 * with dots.
 */
public final class SettingsSchema {
  public static final String FILE_NAME = "gateway.schema.json";

  private static final String VARIABLE = "\\$\\{";

  private static final Map<Class<?>, String> PATTERNS =
      Map.of(
          Duration.class,
          "^-?\\d+(ns|us|ms|s|m|h|d)?$|^-?P",
          DataSize.class,
          "^\\d+ ?([KMGT]?B)?$",
          ListenAddress.class,
          "(^|:)\\d{1,5}$",
          int.class,
          "^-?\\d+$",
          boolean.class,
          "^(true|false)$");

  private SettingsSchema() {}

  public static String json() {
    ObjectNode root =
        node()
            .put("$schema", "http://json-schema.org/draft-07/schema#")
            .put("title", "Referral Gateway's configuration")
            .put("type", "object");
    root.putObject("properties").set("gateway", of(Settings.class));
    return root.toPrettyString() + "\n";
  }

  private static ObjectNode of(Type type) {
    if (type instanceof ParameterizedType generic) {
      Type[] arguments = generic.getActualTypeArguments();
      ObjectNode element = of(arguments[arguments.length - 1]);
      return generic.getRawType() == Map.class
          ? section().set("additionalProperties", element)
          : ofTypes(
                  element.has("additionalProperties") && arguments[0] != Secret.class
                      ? List.of("array")
                      : List.of("array", "string"))
              .set("items", element);
    }
    Class<?> plain = (Class<?>) type;
    if (plain.isRecord()) {
      return ofRecord(plain);
    }
    if (plain.isEnum()) {
      return oneOf(
          Arrays.stream(plain.getEnumConstants())
              .map(constant -> SettingsTree.wordOf((Enum<?>) constant)));
    }
    if (plain == Secret.class) {
      ObjectNode secret =
          ofTypes(List.of("string", "integer", "object")).put("additionalProperties", false);
      secret.putObject("properties").set("file", of(String.class));
      return secret;
    }
    return PATTERNS.containsKey(plain)
        ? ofTypes(List.of(plain == boolean.class ? "boolean" : "integer", "string"))
            .put("pattern", PATTERNS.get(plain) + "|" + VARIABLE)
        : ofTypes(plain == String.class ? List.of("string", "number") : List.of("string"));
  }

  private static ObjectNode ofRecord(Class<?> record) {
    ObjectNode schema = section().put("additionalProperties", false);
    ObjectNode properties = schema.putObject("properties");
    RecordComponent[] components = record.getRecordComponents();
    for (int i = 0; i < components.length; i++) {
      RecordComponent component = components[i];
      ObjectNode property =
          record == PartnerSettings.FhirLink.class && component.getName().equals("guide")
              ? oneOf(Splitter.on(", ").splitToStream(Guides.ids()))
              : of(component.getGenericType());
      DefaultValue stated =
          record.getConstructors()[0].getParameters()[i].getAnnotation(DefaultValue.class);
      if (stated != null && !String.join("", stated.value()).isEmpty()) {
        property.put("description", "The default is " + String.join(", ", stated.value()) + ".");
      }
      String key = SettingsTree.keyOf(component);
      properties.setAll(
          key.isEmpty() ? property.withObjectProperty("properties") : node().set(key, property));
    }
    return schema;
  }

  /** What stands under a key with dots is left to the command check. */
  private static ObjectNode section() {
    ObjectNode section = ofTypes(List.of("object"));
    section.putObject("patternProperties").putObject("\\.");
    return section;
  }

  private static ObjectNode oneOf(Stream<String> words) {
    ObjectNode schema = node();
    ArrayNode alternatives = schema.putArray("anyOf");
    words.forEach(alternatives.addObject().putArray("enum")::add);
    alternatives.add(ofTypes(List.of("string")).put("pattern", VARIABLE));
    return schema;
  }

  private static ObjectNode ofTypes(List<String> types) {
    ObjectNode schema = node();
    types.forEach(schema.putArray("type")::add);
    return schema;
  }

  private static ObjectNode node() {
    return JsonNodeFactory.instance.objectNode();
  }
}
