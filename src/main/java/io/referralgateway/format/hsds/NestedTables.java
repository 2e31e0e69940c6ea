package io.referralgateway.format.hsds;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Maps;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.text.Spreadsheet;
import io.referralgateway.text.Texts;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;

/** Takes HSDS's nested JSON apart into the tables that its CSV has. */
final class NestedTables {
  /** A row, with the JSON pointer of the object that it was. */
  record Flat(String pointer, Map<String, String> cells) {}

  private static final ImmutableSet<String> SHARED =
      ImmutableSet.of("organizations", "services", "locations", "taxonomy_terms");

  private final Map<String, Map<String, Flat>> tables = new TreeMap<>();

  /**
   * Takes a service, an organisation with its services, a list or a page of either, or an object of
   * lists.
   */
  void add(JsonNode json, String pointer) {
    if (json.isArray()) {
      for (int at = 0; at < json.size(); at++) {
        add(json.get(at), pointer + "/" + at);
      }
    } else if (json.has("contents")) {
      add(json.get("contents"), pointer + "/contents");
    } else if (json.has("name") || json.has("id")) {
      add(
          json.has("status") || json.has("organization") || json.has("organization_id")
              ? "services"
              : "organizations",
          json,
          pointer,
          Map.of());
    } else {
      addNested(json, pointer, new HashMap<>(), Map.of());
    }
  }

  Map<String, List<Flat>> rows() {
    return Maps.transformValues(tables, rows -> List.copyOf(rows.values()));
  }

  Map<String, Table> tables(String file) {
    return Map.copyOf(
        Maps.transformValues(
            rows(),
            rows -> {
              Map<String, Integer> columns = new LinkedHashMap<>();
              List<String> names = columnsOf(rows);
              names.forEach(
                  name -> columns.putIfAbsent(Spreadsheet.key(name), names.indexOf(name)));
              return new Table(
                  rows.stream()
                      .map(
                          row ->
                              new Table.Row(
                                  file + " at " + Texts.first(row.pointer(), "/"),
                                  columns,
                                  names.stream()
                                      .map(name -> row.cells().getOrDefault(name, ""))
                                      .toList()))
                      .toList());
            }));
  }

  static List<String> columnsOf(List<Flat> rows) {
    return rows.stream()
        .flatMap(row -> row.cells().keySet().stream())
        .distinct()
        .limit(100)
        .toList();
  }

  /** Gives the row's id. What several others nest, such as an organisation, is one row. */
  @CanIgnoreReturnValue
  private String add(String table, JsonNode object, String pointer, Map<String, String> parent) {
    Map<String, String> cells = new LinkedHashMap<>();
    object.properties().stream()
        .filter(each -> each.getValue().isValueNode() && !each.getValue().isNull())
        .forEach(each -> cells.put(each.getKey(), cell(each.getValue())));
    parent.forEach(cells::putIfAbsent);
    String id =
        cells.computeIfAbsent(
            "id", unused -> table.matches("organizations|services") ? "" : pointer);
    addNested(object, pointer, cells, Map.of(table.replaceFirst("s$", "") + "_id", id));
    Map<String, Flat> rows = tables.computeIfAbsent(table, unused -> new LinkedHashMap<>());
    Flat first =
        rows.putIfAbsent(
            SHARED.contains(table) && !id.isEmpty()
                ? id
                : id.isEmpty() ? pointer : cells.toString(),
            new Flat(pointer, cells));
    if (first != null) {
      cells.forEach(first.cells()::putIfAbsent);
    }
    return id;
  }

  private void addNested(
      JsonNode object, String pointer, Map<String, String> cells, Map<String, String> asParent) {
    object
        .properties()
        .forEach(
            nested ->
                HsdsReader.tableNamed(nested.getKey())
                    .ifPresent(
                        table -> {
                          String place = pointer + "/" + nested.getKey();
                          JsonNode value = nested.getValue();
                          if (value.isObject()) {
                            cells.put(nested.getKey() + "_id", add(table, value, place, Map.of()));
                          }
                          for (int at = 0; value.isArray() && at < value.size(); at++) {
                            add(
                                table,
                                value.get(at),
                                place + "/" + at,
                                table.equals("attributes") && !asParent.isEmpty()
                                    ? Map.of("link_id", cells.getOrDefault("id", ""))
                                    : asParent);
                          }
                        }));
  }

  /** Some programs write every whole number with a point. */
  private static String cell(JsonNode value) {
    return value.isNumber()
        ? value.asString().replaceFirst("\\.0+$", "")
        : value.asString().strip();
  }
}
