package io.referralgateway.format.mapping;

import io.referralgateway.referral.State;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads a code table's rows. */
final class TableFile {
  static final List<String> COLUMNS = List.of("code", "value");

  private TableFile() {}

  /** {@code table} is null for a site's own, whose values may be anything. */
  static Map<String, CodeTables.Entry> entries(@Nullable Table table, List<CsvFile.Row> rows) {
    Map<String, CodeTables.Entry> entries = new LinkedHashMap<>();
    for (CsvFile.Row row : rows) {
      String code = row.get("code");
      String value = row.get("value");
      if (code.isEmpty()) {
        row.fault("the code is empty");
      } else if (table != null && !value.isEmpty() && !value.matches(table.rule().pattern())) {
        row.fault("the value \"%s\" is not %s".formatted(value, table.rule().words()));
      } else if (table == Table.REFERRAL_STATUS
          && (value.isEmpty()
              || State.named(code).filter(state -> state.key().equalsIgnoreCase(code)).isEmpty())) {
        row.fault("each row needs a state as its code, such as in-progress, and a value for RF1-1");
      } else if (entries.put(
              CodeTables.fold(code), new CodeTables.Entry(code, value, row.get("display")))
          != null) {
        row.fault("the code \"%s\" stands twice".formatted(code));
      }
    }
    return entries;
  }
}
