package io.referralgateway.translate;

import static java.util.stream.Collectors.joining;

import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import io.referralgateway.text.XmlParser;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A message as a list of its values, each with its place, for comparing and explaining. */
public final class ValuesByPath {
  /** One value. Its place is unique, and its kind is the place without any index. */
  public record Value(String place, String text) {
    String kind() {
      return place.replaceAll("\\[\\d+]", "");
    }

    /** Whether it says only when the translation was made. */
    public boolean isTimeOfWriting() {
      return kind()
          .matches(
              "MSH-7|stateSince|history\\.time|ClinicalDocument/(effectiveTime|author/time)/@value|.*(Bundle\\.timestamp|Task\\.lastModified|Composition\\.date|\\.note\\.time)");
    }
  }

  private final List<Value> values = new ArrayList<>();
  private final Map<String, Integer> counts = new HashMap<>();

  private ValuesByPath() {}

  public static List<Value> of(String text) {
    ValuesByPath byPath = new ValuesByPath();
    if (text.stripLeading().startsWith("{")) {
      byPath.add("", JsonParser.parseString(text));
    } else if (text.stripLeading().startsWith("<")) {
      byPath.add("", XmlParser.parse(text));
    } else if (!text.contains("MSH") && text.contains(": ")) {
      text.lines().forEach(line -> byPath.values.add(new Value(byPath.numbered("line"), line)));
    } else {
      Er7Codec.parse(text).segments().forEach(byPath::add);
    }
    return byPath.values;
  }

  private void add(Segment segment) {
    String name = numbered(segment.name());
    segment
        .filled()
        .filter(field -> field > 2 || !segment.name().equals("MSH"))
        .forEach(
            field ->
                values.add(
                    new Value(
                        name + "-" + field,
                        segment.repeats(field).stream().map(Field::text).collect(joining("~")))));
  }

  /** A resource goes by its type, so that one more entry does not move all the others. */
  private void add(String place, JsonElement json) {
    if (json.isJsonArray()) {
      for (int i = 0; i < json.getAsJsonArray().size(); i++) {
        add(place + (i == 0 ? "" : "[" + i + "]"), json.getAsJsonArray().get(i));
      }
    } else if (json.isJsonObject()) {
      JsonElement type = json.getAsJsonObject().get("resourceType");
      String here = type == null ? place : numbered(type.getAsString());
      json.getAsJsonObject().entrySet().stream()
          .filter(
              entry ->
                  !entry.getKey().equals("resourceType")
                      && !(here.contains("Bundle") && entry.getKey().matches("fullUrl|request")))
          .forEach(entry -> add(Texts.join(".", here, entry.getKey()), entry.getValue()));
    } else if (!json.isJsonNull()) {
      values.add(new Value(place, json.getAsString()));
    }
  }

  /** A section goes by its code. */
  private void add(String parent, Xml element) {
    String here =
        numbered(
            element.name().equals("section")
                ? "section(" + element.first("code").get("code") + ")"
                : Texts.join("/", parent, element.name()));
    element.attributes().forEach((name, value) -> values.add(new Value(here + "/@" + name, value)));
    if (element.children().findAny().isEmpty() && !element.text().isEmpty()) {
      values.add(new Value(here, element.text()));
    }
    element.children().forEach(child -> add(here, child));
  }

  private String numbered(String name) {
    int earlier = counts.merge(name, 1, Integer::sum) - 1;
    return earlier == 0 ? name : name + "[" + earlier + "]";
  }
}
