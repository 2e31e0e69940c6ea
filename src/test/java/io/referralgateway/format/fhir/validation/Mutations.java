package io.referralgateway.format.fhir.validation;

import com.google.common.base.Splitter;
import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;

/** Every way of breaking one thing in a valid resource. It knows nothing of any profile. */
final class Mutations {
  record Mutation(String name, String json) {}

  private static final List<String> TARGETS =
      List.of(
          "Patient",
          "Practitioner",
          "PractitionerRole",
          "Organization",
          "RelatedPerson",
          "Device",
          "Bundle",
          "Observation",
          "DocumentReference");
  private static final Set<String> CODES =
      Set.of("code", "system", "display", "contentType", "state");
  private static final String REFERENCE = "{\"reference\":\"Specimen/1\"}";

  /**
   * What a valid instance cannot have, or has only one form of. A value replaces its other forms.
   */
  private static final Map<String, List<String>> ADDITIONS =
      Map.of(
          "Task",
          Stream.concat(
                  Stream.of(
                          "draft",
                          "received",
                          "accepted",
                          "rejected",
                          "ready",
                          "cancelled",
                          "in-progress",
                          "on-hold",
                          "failed",
                          "completed",
                          "entered-in-error")
                      .flatMap(
                          status ->
                              Stream.of(
                                  "status=\"" + status + "\"",
                                  "status=\"" + status + "\";statusReason={\"text\":\"x\"}")),
                  Stream.of(
                      "intent=\"plan\"",
                      "statusReason={\"coding\":[{\"code\":\"x\"}]}",
                      "reasonCode={\"coding\":[{\"code\":\"x\"}]}",
                      "output=[{\"type\":{\"text\":\"x\"},\"valueString\":\"x\"}]",
                      "note=[{\"text\":\"x\",\"time\":\"2026\",\"authorString\":\"x\"}]"))
              .toList(),
          "ServiceRequest",
          List.of(
              "status=\"unknown\"",
              "status=\"on-hold\"",
              "intent=\"filler-order\"",
              "intent=\"plan\"",
              "doNotPerform=false",
              "specimen=[" + REFERENCE + "]",
              "occurrencePeriod={\"start\":\"2026\"}",
              "occurrenceTiming={\"event\":[\"2026\"]}",
              "reasonCode=null;reasonReference=null",
              "requester={\"display\":\"x\"}",
              "requester={\"identifier\":{\"system\":\"urn:x:y\",\"value\":\"1\"},\"display\":\"x\"}",
              "requester={\"identifier\":{\"system\":\"http://hl7.org/fhir/sid/us-npi\",\"value\":\"1\"}}"),
          "MessageHeader",
          List.of("eventUri=\"urn:x:y\""),
          "Condition",
          List.of(
              "bodySite=[{\"text\":\"x\"}]",
              "stage=[{\"summary\":{\"text\":\"x\"}}]",
              "onsetString=\"x\"",
              "recorder={\"reference\":\"Patient/1\"}"),
          "Procedure",
          List.of("status=\"preparation\";performedDateTime=null", "performedString=\"x\""),
          "Location",
          List.of("type=[{\"text\":\"a\"},{\"text\":\"b\"}]"),
          "PractitionerRole",
          List.of("practitioner=null;organization=null;location=null"),
          "Bundle",
          List.of("type=\"collection\""),
          "DiagnosticReport",
          List.of("status=\"registered\""),
          "Observation",
          List.of("status=\"amended\"", "valueBoolean=true"));

  private final JsonObject root;
  private final List<Mutation> all = new ArrayList<>();

  private Mutations(String json) {
    root = JsonParser.parseString(json).getAsJsonObject();
  }

  static List<Mutation> of(String json) {
    Mutations mutations = new Mutations(json);
    String type = mutations.root.get("resourceType").getAsString();
    mutations.walk(mutations.root, "", type.equals("Bundle"));
    Stream.concat(
            ADDITIONS.getOrDefault(type, List.of()).stream(),
            Stream.of(
                "implicitRules=\"urn:x:y\"",
                "modifierExtension=[{\"url\":\"urn:x:y\",\"valueBoolean\":true}]"))
        .forEach(mutations::add);
    return mutations.all;
  }

  private void add(String settings) {
    JsonObject copy = root.deepCopy();
    Splitter.on(';')
        .withKeyValueSeparator('=')
        .split(settings)
        .forEach(
            (key, value) -> {
              copy.keySet()
                  .removeIf(
                      other ->
                          other.equals(key)
                              || Stream.of("occurrence", "event", "value", "onset", "performed")
                                  .anyMatch(
                                      stem -> key.startsWith(stem) && other.startsWith(stem)));
              if (!value.equals("null")) {
                copy.add(key, JsonParser.parseString(value));
              }
            });
    all.add(new Mutation(settings, copy.toString()));
  }

  private void walk(JsonObject object, String path, boolean shallow) {
    for (String key : List.copyOf(object.keySet())) {
      JsonElement value = object.get(key);
      String here = path + "." + key;
      if (Set.of("resourceType", "meta", "extension", "div").contains(key)) {
        continue;
      }
      swap(object, key, null, "without " + here);
      if (value instanceof JsonArray array) {
        walk(object, key, array, here, shallow);
      } else if (value instanceof JsonObject inner && !shallow) {
        walk(inner, here, false);
      } else if (key.equals("reference")) {
        // HAPI judges the type of a target that it cannot see only where the reference states it.
        JsonElement stated = object.remove("type");
        for (String type : TARGETS) {
          object.addProperty("type", type);
          swap(object, key, new JsonPrimitive(type + "/1"), here + " to " + type);
          object.remove("type");
        }
        Optional.ofNullable(stated).ifPresent(type -> object.add("type", type));
        object.addProperty("display", "x");
        swap(object, key, null, here + " as a display");
        object.remove("display");
      } else if (CODES.contains(key) && value.isJsonPrimitive()) {
        swap(
            object,
            key,
            new JsonPrimitive(
                key.equals("system")
                    ? "urn:x:y"
                    : key.equals("contentType") ? "text/plain" : "other"),
            "another " + here);
      }
    }
  }

  private void walk(JsonObject parent, String key, JsonArray array, String path, boolean shallow) {
    for (int i = 0; i < (shallow ? 1 : Math.min(array.size(), 3)); i++) {
      JsonArray more = array.deepCopy();
      more.add(array.get(i).deepCopy());
      if (shallow) {
        more.get(more.size() - 1)
            .getAsJsonObject()
            .addProperty("fullUrl", "urn:uuid:" + new UUID(1, 1));
        more.get(more.size() - 1).getAsJsonObject().getAsJsonObject("resource").remove("id");
      }
      swap(parent, key, more, "twice " + path + "[" + i + "]");
      JsonArray fewer = array.deepCopy();
      fewer.remove(i);
      if (!fewer.isEmpty()) {
        swap(parent, key, fewer, "without " + path + "[" + i + "]");
      }
      if (array.get(i) instanceof JsonObject inner && !shallow) {
        walk(inner, path + "[" + i + "]", false);
      }
    }
  }

  private void swap(JsonObject object, String key, JsonElement replacement, String name) {
    JsonElement original = object.remove(key);
    if (replacement != null) {
      object.add(key, replacement);
    }
    all.add(new Mutation(name, root.toString()));
    object.add(key, original);
  }
}
