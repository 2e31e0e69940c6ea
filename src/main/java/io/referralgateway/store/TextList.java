package io.referralgateway.store;

import java.util.List;
import tools.jackson.databind.json.JsonMapper;

/** A list of texts in one column. */
final class TextList {
  private TextList() {}

  static String write(List<String> texts) {
    return JsonMapper.shared().writeValueAsString(texts);
  }

  static List<String> read(String column) {
    return List.of(JsonMapper.shared().readValue(column, String[].class));
  }
}
