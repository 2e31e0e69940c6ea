package io.referralgateway.store.database;

import java.util.List;
import tools.jackson.databind.json.JsonMapper;

/** A list of texts in one column. */
public final class TextListColumn {
  private TextListColumn() {}

  public static String write(List<String> texts) {
    return JsonMapper.shared().writeValueAsString(texts);
  }

  public static List<String> read(String column) {
    return List.of(JsonMapper.shared().readValue(column, String[].class));
  }
}
