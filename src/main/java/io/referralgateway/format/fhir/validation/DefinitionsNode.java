package io.referralgateway.format.fhir.validation;

import java.util.List;
import java.util.Map;
import java.util.Objects;

/** A mapping in a definitions file. A key that is not there reads as empty. */
record DefinitionsNode(Map<?, ?> values) {
  List<String> keys() {
    return values.keySet().stream().map(String::valueOf).toList();
  }

  DefinitionsNode section(String key) {
    return new DefinitionsNode(values.get(key) instanceof Map<?, ?> map ? map : Map.of());
  }

  String text(String key) {
    return Objects.toString(values.get(key), "");
  }

  /** A list, or a single value as a list of one. */
  List<String> list(String key) {
    Object value = values.get(key);
    return value == null
        ? List.of()
        : value instanceof List<?> list
            ? list.stream().map(String::valueOf).toList()
            : List.of(value.toString());
  }
}
