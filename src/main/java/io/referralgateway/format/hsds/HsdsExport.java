package io.referralgateway.format.hsds;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Sets;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.text.Spreadsheet;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import tools.jackson.databind.json.JsonMapper;

/** Writes the directory as a folder of HSDS 3's CSV files. */
public final class HsdsExport {
  static final String DESCRIPTOR = "datapackage.json";

  private final NestedTables tables = new NestedTables();

  public void add(ListedOrganization organization) {
    tables.add(
        HsdsWriter.organizationInFull(organization, listing -> !listing.retired()),
        "/" + organization.id());
  }

  /**
   * A table without rows is written too, so that nothing of an earlier export is left beside this
   * one.
   */
  public void writeTo(Path folder) throws IOException {
    Files.createDirectories(folder);
    List<Map<String, Object>> resources = new ArrayList<>();
    for (String table :
        Sets.difference(HsdsReader.TABLES, Set.of("services_taxonomy", "eligibility"))) {
      List<NestedTables.Flat> rows = tables.rows().getOrDefault(table, List.of());
      List<String> columns = rows.isEmpty() ? List.of("id") : NestedTables.columnsOf(rows);
      resources.add(
          ImmutableMap.of(
              "name",
              table,
              "path",
              table + ".csv",
              "profile",
              "tabular-data-resource",
              "schema",
              Map.of("fields", columns.stream().map(column -> Map.of("name", column)).toList())));
      try (CSVPrinter csv =
          new CSVPrinter(
              Files.newBufferedWriter(folder.resolve(table + ".csv")), CSVFormat.RFC4180)) {
        csv.printRecord(columns);
        for (NestedTables.Flat row : rows) {
          csv.printRecord(
              columns.stream()
                  .map(column -> Spreadsheet.asText(row.cells().getOrDefault(column, ""))));
        }
      }
    }
    Files.writeString(
        folder.resolve(DESCRIPTOR),
        JsonMapper.shared()
            .writerWithDefaultPrettyPrinter()
            .writeValueAsString(
                ImmutableMap.of(
                    "name",
                    "directory",
                    "profile",
                    "tabular-data-package",
                    "resources",
                    resources)));
  }
}
