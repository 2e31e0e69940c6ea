package io.referralgateway.format.mapping;

import io.referralgateway.referral.State;
import io.referralgateway.referral.usecase.CodePattern;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads a code table's rows. */
final class CodeTableFile {
  static final List<String> COLUMNS = List.of("code", "value");

  private CodeTableFile() {}

  /** {@code table} is null for a site's own, whose values may be anything. */
  static Map<String, CodeTables.Entry> entries(@Nullable CodeTable table, List<CsvFile.Row> rows) {
    Map<String, CodeTables.Entry> entries = new LinkedHashMap<>();
    for (CsvFile.Row row : rows) {
      String code = row.get("code");
      String value = row.get("value");
      if (code.isEmpty()) {
        row.problem("the code is empty");
      } else if (table != null && !value.isEmpty() && !value.matches(table.rule().pattern())) {
        row.problem("the value \"%s\" is not %s".formatted(value, table.rule().words()));
      } else if ((table == CodeTable.DATA_ITEM
              || table == CodeTable.SDOH_DOMAIN
              || table == CodeTable.ANSWER)
          && CodePattern.parse(code).isEmpty()) {
        row.problem(
            "the code \"%s\" is not written as code, system|code, code*, code=answer or type:Resource"
                .formatted(code));
      } else if (table == CodeTable.REFERRAL_STATUS
          && (value.isEmpty()
              || State.named(code).filter(state -> state.key().equalsIgnoreCase(code)).isEmpty())) {
        row.problem(
            "each row needs a state as its code, such as in-progress, and a value for RF1-1");
      } else if (entries.put(
              CodeTables.fold(code), new CodeTables.Entry(code, value, row.get("display")))
          != null) {
        row.problem("the code \"%s\" stands twice".formatted(code));
      }
    }
    return entries;
  }
}
