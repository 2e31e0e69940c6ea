package io.referralgateway.format.plain;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Sets;
import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.NumberWords;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.Base64;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/**
 * The values of a message in plain JSON, or of a row, as text. A field that is there without a
 * value has been cleared.
 *
 * @param files null where the message does not speak of any
 */
public record PlainMessage(
    Map<PlainField, List<String>> values, @Nullable List<AttachedFile> files) {
  /** What makes or changes a referral. */
  public static final Set<PlainField> OF_REFERRAL =
      Sets.immutableEnumSet(EnumSet.range(PlainField.NUMBER, PlainField.NOTE));

  public static final Set<PlainField> OF_EVENT =
      Sets.immutableEnumSet(
          PlainField.STATE,
          PlainField.NOTE,
          PlainField.REASON,
          PlainField.OUTCOME,
          PlainField.APPOINTMENT);

  /** What is read of a row of a status file. */
  public static final Set<PlainField> OF_STATUS_ROW =
      Sets.union(
          OF_EVENT,
          Sets.immutableEnumSet(
              PlainField.ID,
              PlainField.NUMBER,
              PlainField.PATIENT_ID,
              PlainField.FAMILY,
              PlainField.VERSION));

  private static final String FILES = "files";
  private static final int LONGEST_LINE = 200;
  private static final int LONGEST_TEXT = 100_000;
  private static final int LONGEST_LIST = 200;
  private static final JsonMapper JSON =
      JsonMapper.builder().enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION).build();

  /** Whether a text is JSON, and not FHIR's. */
  public static boolean looksLike(String text) {
    return text.stripLeading().matches("(?s)(\\[\\s*)?\\{.*") && !text.contains("\"resourceType\"");
  }

  /** Each of the other keys is a fault. */
  public static PlainMessage parse(byte[] json, Set<PlainField> known, Faults faults) {
    JsonNode root;
    try {
      root = JSON.readTree(Texts.decode(json));
    } catch (JacksonException e) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "this is not valid JSON%s: %s"
              .formatted(
                  e.getLocation() == null
                      ? ""
                      : " at line %d, column %d"
                          .formatted(e.getLocation().getLineNr(), e.getLocation().getColumnNr()),
                  e.getOriginalMessage()));
    }
    if (!(root instanceof ObjectNode object)) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "the body must be one JSON object. Send several referrals one by one, or as a"
              + " spreadsheet");
    }
    if (object.has("resourceType")) {
      throw new Refusal(Refusal.Kind.MALFORMED, "this is FHIR, which goes to /fhir");
    }
    JsonNode attached = object.remove(FILES);
    Map<PlainField, List<String>> values = new EnumMap<>(PlainField.class);
    read(object, "", known, values, faults);
    return new PlainMessage(values, attached == null ? null : files(attached, faults));
  }

  /** Empty where it has none. */
  public String get(PlainField field) {
    return String.join("\n", all(field));
  }

  public List<String> all(PlainField field) {
    return values.getOrDefault(field, List.of());
  }

  public boolean has(PlainField field) {
    return !all(field).isEmpty();
  }

  /** An empty value takes the field out. */
  public PlainMessage with(PlainField field, String value) {
    Map<PlainField, List<String>> changed = new TreeMap<>(values);
    changed.compute(field, (unused, earlier) -> value.isEmpty() ? null : List.of(value));
    return new PlainMessage(changed, files);
  }

  /** The earlier values, with this message's in their place. */
  public PlainMessage over(PlainMessage earlier) {
    Map<PlainField, List<String>> merged = new TreeMap<>(earlier.values);
    merged.putAll(values);
    merged.values().removeIf(List::isEmpty);
    return new PlainMessage(merged, files);
  }

  /** Without the files. The same values always give the same text. */
  public String json() {
    ObjectNode root = JSON.createObjectNode();
    new TreeMap<>(values)
        .forEach(
            (field, texts) -> {
              ObjectNode parent = parentOf(field, root);
              if (field.isList()) {
                texts.forEach(parent.putArray(nameOf(field))::add);
              } else {
                parent.put(nameOf(field), get(field));
              }
            });
    return root.toString();
  }

  /** The object that a field is in. It is made if it is not there. */
  static ObjectNode parentOf(PlainField field, ObjectNode root) {
    int dot = field.key().lastIndexOf('.');
    return dot < 0 ? root : root.withObject("/" + field.key().substring(0, dot).replace('.', '/'));
  }

  static String nameOf(PlainField field) {
    return field.key().substring(field.key().lastIndexOf('.') + 1);
  }

  private static void read(
      JsonNode object,
      String path,
      Set<PlainField> known,
      Map<PlainField, List<String>> values,
      Faults faults) {
    for (Map.Entry<String, JsonNode> member : object.properties()) {
      String key = path + StringUtils.abbreviate(Texts.typed(member.getKey()), 60);
      JsonNode value = member.getValue();
      Optional<PlainField> field = PlainField.withKey(key).filter(known::contains);
      List<PlainField> within =
          field.isPresent()
              ? List.of()
              : known.stream().filter(each -> each.key().startsWith(key + ".")).toList();
      if (field.isPresent()) {
        faults.require(
            values.put(field.get(), texts(field.get(), value, faults)) == null,
            field.get(),
            "it stands twice");
      } else if (within.isEmpty()) {
        faults.add(key, "there is no such key. The keys here are " + keysAt(path, known));
      } else if (value.isObject()) {
        read(value, key + ".", known, values, faults);
      } else if (value.isNull()) {
        within.forEach(each -> values.put(each, List.of()));
      } else {
        faults.add(key, "it must be an object with the keys " + keysAt(key + ".", known));
      }
    }
  }

  private static String keysAt(String path, Set<PlainField> known) {
    return Stream.concat(known.stream().map(PlainField::key), Stream.of(FILES))
        .filter(key -> key.startsWith(path))
        .map(key -> StringUtils.substringBefore(key.substring(path.length()), '.'))
        .distinct()
        .collect(joining(", "));
  }

  private static List<String> texts(PlainField field, JsonNode value, Faults faults) {
    List<JsonNode> items =
        value.isArray() && field.isList() ? value.valueStream().toList() : List.of(value);
    faults.require(
        items.size() <= LONGEST_LIST, field, "it has more than " + LONGEST_LIST + " entries");
    int longest = field.isText() ? LONGEST_TEXT : LONGEST_LINE;
    List<String> texts = new ArrayList<>();
    for (JsonNode item : items) {
      if (!item.isNull()
          && faults.require(
              item.isString() || item.isIntegralNumber() || item.isBoolean(),
              field,
              field.isList() ? "it must be a list of texts" : "it must be a text in quotes")) {
        String text =
            field.isText()
                ? Texts.typed(item.asString())
                : StringUtils.normalizeSpace(Texts.typed(item.asString()));
        if (faults.require(
                text.length() <= longest,
                field,
                "it is longer than " + NumberWords.count(longest, "character", "characters"))
            && !text.isEmpty()) {
          texts.add(text);
        }
      }
    }
    return texts;
  }

  private static List<AttachedFile> files(JsonNode list, Faults faults) {
    if (!list.isNull() && (!list.isArray() || list.size() > LONGEST_LIST)) {
      faults.add(FILES, "it must be a list of at most " + LONGEST_LIST + " files");
      return List.of();
    }
    List<AttachedFile> files = new ArrayList<>();
    for (int i = 0; i < list.size(); i++) {
      JsonNode file = list.get(i);
      String place = FILES + "[" + i + "].";
      file.propertyNames().stream()
          .filter(key -> !key.matches("title|contentType|data") || !file.get(key).isString())
          .forEach(
              key ->
                  faults.add(
                      place + StringUtils.abbreviate(Texts.typed(key), 60),
                      "a file has only the texts title, contentType and data"));
      try {
        byte[] data =
            Base64.getDecoder()
                .decode(StringUtils.deleteWhitespace(file.path("data").asString("")));
        if (data.length == 0) {
          faults.add(place + "data", "it is missing; give the file in base64");
        }
        files.add(
            AttachedFile.of(
                StringUtils.abbreviate(
                    StringUtils.normalizeSpace(Texts.typed(file.path("title").asString(""))),
                    LONGEST_LINE),
                file.path("contentType").asString(""),
                data));
      } catch (IllegalArgumentException e) {
        faults.add(place + "data", "it is not in base64");
      }
    }
    return files;
  }
}
