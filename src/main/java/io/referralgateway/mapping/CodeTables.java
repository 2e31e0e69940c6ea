package io.referralgateway.mapping;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The code tables in force for one partner. Codes match in either letter case. */
public final class CodeTables {
  /** What a code stands for. An override with an empty value takes the code out of its table. */
  public record Entry(String value, String display) {}

  static final CodeTables NONE = new CodeTables(Map.of());

  private final Map<Table, Map<String, Entry>> tables;

  CodeTables(Map<Table, Map<String, Entry>> tables) {
    this.tables = tables;
  }

  static String fold(String code) {
    return code.toUpperCase(Locale.ROOT);
  }

  public Optional<Entry> entry(Table table, String code) {
    return Optional.ofNullable(tables.getOrDefault(table, Map.of()).get(fold(code)))
        .filter(entry -> !entry.value().isEmpty());
  }

  public Optional<String> value(Table table, String code) {
    return entry(table, code).map(Entry::value);
  }

  CodeTables overriddenBy(CodeTables overrides) {
    Map<Table, Map<String, Entry>> merged = new EnumMap<>(Table.class);
    for (CodeTables layer : List.of(this, overrides)) {
      layer.tables.forEach(
          (table, entries) ->
              merged.computeIfAbsent(table, unused -> new HashMap<>()).putAll(entries));
    }
    return new CodeTables(merged);
  }
}
